import ts from "typescript";
import { createLinter, loadRecommendedPreset, readTsconfig } from "../../corpus/linter.js";

interface Input {
  readonly project: string;
  readonly pluginPath: string;
}

/** Lints a project once, and gives the number of calls of each of the checker's methods. */
export default async function countCheckerCalls({ project, pluginPath }: Input) {
  const { fileNames, options } = readTsconfig(project);
  const program = ts.createProgram(fileNames, options);
  const counts = countCalls(program.getTypeChecker());
  await createLinter(project, [loadRecommendedPreset(pluginPath)], { program }).lintFiles(fileNames);
  return counts;
}

/**
 * Replaces the methods in place, so that the calls which a type or a signature makes for its caller count too. Those that
 * the checker makes of itself do not.
 */
function countCalls(checker: ts.TypeChecker): Record<string, number> {
  const counts: Record<string, number> = {};
  let depth = 0;
  for (const [name, method] of Object.entries<unknown>({ ...checker })) {
    if (typeof method !== "function") continue;
    Reflect.set(checker, name, (...operands: unknown[]): unknown => {
      if (depth++ === 0) counts[name] = (counts[name] ?? 0) + 1;
      try {
        return Reflect.apply(method, checker, operands) as unknown;
      } finally {
        depth--;
      }
    });
  }
  return counts;
}
