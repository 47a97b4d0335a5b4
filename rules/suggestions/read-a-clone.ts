/** Has the earlier reads of a body read a clone, which leaves the original for the last. */
import ts from "typescript";
import type { Engine } from "../../src/analysis/engine.js";
import type { Reuse } from "../../src/analysis/findings.js";
import { isNullable } from "../../src/classify/releases.js";
import { copyStandsIn } from "../../src/classify/rewrites.js";
import { membersThat } from "../../src/classify/rulebook.js";
import { callTaking, wrapped } from "../../src/classify/syntax.js";
import { earlierConsumptions } from "./flow.js";
import { type Edit, type Suggestion, insert } from "./suggestion.js";

const CLONE = "clone";

export function readAClone(engine: Engine, reuse: Reuse): Suggestion<"readAClone"> | undefined {
  const { classifier } = engine;
  const { rulebook, discipline } = reuse.kind;
  // A clone of a linear value would be one more to consume.
  if (!rulebook || discipline !== "affine" || !membersThat("fails", rulebook).includes(CLONE)) return undefined;
  if (!["after", "maybeAfter", "earlierIteration"].includes(reuse.misuse.how)) return undefined;

  const edits: Edit[] = [];
  for (const { mention, call } of earlierConsumptions(engine, reuse) ?? []) {
    const { parent } = wrapped(mention);
    if (ts.isPropertyAccessExpression(parent) && copyStandsIn(classifier, mention, CLONE, parent.name.text)) {
      edits.push(insert(parent, parent.name.getStart(), `${CLONE}().`));
    } else if (
      callTaking(mention) === call &&
      !isNullable(classifier, mention) &&
      copyStandsIn(classifier, mention, CLONE)
    ) {
      edits.push(insert(mention, mention.end, `.${CLONE}()`));
    } else {
      return undefined;
    }
  }
  return edits.length > 0 ? { messageId: "readAClone", edits } : undefined;
}
