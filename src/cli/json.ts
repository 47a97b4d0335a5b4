import ts from "typescript";
import { CannotRun } from "./errors.js";
import { relative } from "./paths.js";

/** Reads a JSON object as the compiler reads a tsconfig, so that comments, a last comma and a byte-order mark do no harm. */
export function readJson(file: string, cwd: string): Readonly<Record<string, unknown>> {
  const text = ts.sys.readFile(file);
  if (text === undefined) throw new CannotRun(`${relative(cwd, file)}: no such file.`);
  if (text.trim() === "") throw new CannotRun(`${relative(cwd, file)} is empty.`);
  const parsed = ts.parseConfigFileTextToJson(file, text);
  if (parsed.error) throw new CannotRun(describeDiagnostic(parsed.error, file, cwd));
  return parsed.config as Record<string, unknown>;
}

/** Formats a compiler diagnostic as `file:line:column: message`. One with no location gets just `file`. */
export function describeDiagnostic(diagnostic: ts.Diagnostic, file: string, cwd: string): string {
  const position = diagnostic.file?.getLineAndCharacterOfPosition(diagnostic.start ?? 0);
  const place = position ? [position.line + 1, position.character + 1] : [];
  const where = [relative(cwd, diagnostic.file?.fileName ?? file), ...place].join(":");
  return `${where}: ${ts.flattenDiagnosticMessageText(diagnostic.messageText, " ")}`;
}
