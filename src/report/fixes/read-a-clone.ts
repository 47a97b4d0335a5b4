/** Has the earlier reads of a body read a clone, which leaves the original for the last. */
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import { membersThat } from "../../protocols/terms.js";
import { callTaking, wrapped } from "../../typescript/syntax.js";
import { isNullable } from "../releases.js";
import { earlierConsumptions } from "./flow.js";
import { copyStandsIn } from "./rewrites.js";
import { type Edit, type Suggestion, insert } from "./suggestion.js";

const CLONE = "clone";

export function readAClone(engine: Engine, reuse: Reuse): Suggestion<"readAClone"> | undefined {
  const { terms, usage } = reuse.protocol;
  // A clone of a linear value would be one more to consume.
  if (usage !== "atMostOnce" || !membersThat("fails", terms).includes(CLONE)) return undefined;
  if (!["after", "maybeAfter", "earlierIteration"].includes(reuse.misuse.how)) return undefined;

  const edits: Edit[] = [];
  for (const { mention, call } of earlierConsumptions(engine, reuse) ?? []) {
    const { parent } = wrapped(mention);
    if (ts.isPropertyAccessExpression(parent) && copyStandsIn(engine, mention, CLONE, parent.name.text)) {
      edits.push(insert(parent.name.getStart(), `${CLONE}().`));
    } else if (callTaking(mention) === call && !isNullable(engine, mention) && copyStandsIn(engine, mention, CLONE)) {
      edits.push(insert(mention.end, `.${CLONE}()`));
    } else {
      return undefined;
    }
  }
  return edits.length > 0 ? { messageId: "readAClone", keepsMeaning: true, edits } : undefined;
}
