/** TypeScript sees only the script of a `.vue` file, so the analysis knows nothing of what its template does. */
import type { Drop, Finding } from "../src/analysis/findings.js";
import { unitOf } from "../src/classify/syntax.js";
import type { Source } from "./source.js";

/** A template captures the top-level values that it names, as a function would, and so they owe nothing. */
export function isLeftToTemplate(finding: Finding | Drop, { code, file }: Source): boolean {
  if (!("templateBody" in code.ast) || !("loss" in finding) || finding.loss.how !== "exit") return false;
  const topLevel = code.scopeManager?.acquire(code.ast, true);
  const references = topLevel?.variables.find(({ name }) => name === finding.name)?.references ?? [];
  return unitOf(finding.site) === file && references.some((reference) => "vueUsedInTemplate" in reference);
}
