/** Which edges of a graph count as paths for each kind of value. */
import ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import type { Kind } from "../classify/kinds.js";
import { memoize } from "../classify/memo.js";
import { cannotReject } from "../classify/rejections.js";
import { isFailure } from "../classify/results.js";
import type { Edge, Graph } from "../graph/graph.js";
import type { Engine } from "./engine.js";
import { Shortcuts } from "./shortcuts.js";
import { findsFailure } from "./step-assume.js";

export const routesThrough = memoize(({ classifier }: Engine) =>
  memoize((graph: Graph) => {
    const all = new Shortcuts(graph, () => true);
    const succeeding = new Shortcuts(graph, (edge) => !isFailing(classifier, edge));
    const plausible = new Shortcuts(graph, (edge) => !isImpossibleRejection(classifier, edge));
    return (kind?: Kind): Shortcuts => {
      if (kind?.discipline === "mustUse") return succeeding;
      return kind?.rulebook ? plausible : all;
    };
  }),
);

/** A Result owes nothing on a path that is already failing. */
function isFailing(classifier: Classifier, { jump, to: { operation } }: Edge): boolean {
  if (jump && !["return", "end", "break", "continue"].includes(jump.kind)) return true;
  if (operation.kind === "assume") return findsFailure(classifier, operation);
  return operation.kind === "return" && isFailure(classifier, operation.value);
}

/** The author of a declared type asked for every `await` to count. The user of a library is told only of real faults. */
function isImpossibleRejection(classifier: Classifier, { isThrown, jump }: Edge): boolean {
  return (
    isThrown === true &&
    jump?.kind === "await" &&
    ts.isAwaitExpression(jump.site) &&
    cannotReject(classifier, jump.site.expression)
  );
}
