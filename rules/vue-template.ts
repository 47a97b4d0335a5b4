/** TypeScript sees only the script of a `.vue` file, so the analysis knows nothing of what its template does. */
import type { Diagnostic } from "../src/index.js";
import type { Source } from "./source.js";

/** A template captures the top-level values that it names, as a function would, and so they owe nothing. */
export function isLeftToTemplate({ messageId, at }: Diagnostic, source: Source): boolean {
  const { ast, scopeManager } = source.code;
  if (!("templateBody" in ast) || (messageId !== "dropped" && messageId !== "droppedByException")) return false;
  const [start] = source.rangeOf(at);
  const topLevel = scopeManager?.acquire(ast, true);
  return (topLevel?.variables ?? []).some(
    ({ references }) =>
      references.some(({ identifier, from }) => identifier.range[0] === start && from.variableScope === topLevel) &&
      references.some((reference) => "vueUsedInTemplate" in reference),
  );
}
