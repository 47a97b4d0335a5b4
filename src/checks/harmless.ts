/** Tells the leaks that lose nothing that matters. Only `harmless: "report"` reports them, or the mark of a type. */
import ts from "typescript";
import { isBuiltIn } from "../contracts/in-force.js";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import { handlerAt } from "../host/handlers.js";
import { isWritten, nameOfCallee } from "../host/syntax.js";
import { openingsByBody } from "../infer/holdings.js";
import { isNamedForEnding } from "../infer/intent.js";
import { endsRunOnFailure, isTestCode } from "../infer/runs.js";
import { isDeadline, isUnreferencedTimeout, startsOfTimedWork } from "../infer/timeouts.js";
import type { Graph, Node } from "../ir/graph.js";
import type { Place } from "../ir/places.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { Solution } from "../ownership/solution.js";
import { type Protocol, isInferred } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";

/** What to leave out when the value is followed again, so that only harmful losses remain. Undefined if none can. */
export function harmfulPartOf(solution: Solution): Partial<ValueProblem> | undefined {
  const { engine, graph, origin } = solution.problem;
  const { usage, compiled } = origin.protocol;
  if (usage === "atLeastOnce") {
    // Nobody has asked to have a Result checked that is known only by its shape, so one look on any path will do.
    const isRead = ({ variable: { binding } }: Place): boolean =>
      binding !== undefined && !engine.scopes.mentionsOf(binding).every(isWritten);
    return (!compiled.contract.type && solution.places().some(isRead)) || isTestCode(engine, graph.unit)
      ? undefined
      : {};
  }
  const endsRun = endsRunOnFailure(engine, graph.unit);
  const isUndescribed =
    isInferred(origin.protocol) || ("typesWithMember" in compiled.contract && ts.isSourceFile(graph.unit));
  const isLeftToProcess = endsRun && isUndescribed && solution.events("release").length === 0;
  if (
    isLeftToProcess ||
    isUnreferencedTimeout(solution) ||
    isStopwatch(origin.protocol) ||
    isPartOfReleasedWhole(solution)
  )
    return undefined;
  if (isDeadline(solution)) return { ignoresFailures: true, owedAfter: startsOfTimedWork(solution) };
  // A contract of the user's own says what is owed, whatever the object's code does.
  const owedAfter = isInferred(origin.protocol) || isBuiltIn(compiled.contract) ? openingsByBody(solution) : undefined;
  return { excused: cleanUpStepsIn(graph), ...(endsRun && { ignoresFailures: true }), ...(owedAfter && { owedAfter }) };
}

/** Whether the value is the function that ends a measurement. All that is lost with it is one sample. */
function isStopwatch({ evidence }: Protocol): boolean {
  return (
    "releaser" in evidence &&
    evidence.releaser.form === "call" &&
    acquisitions.measuring.test(nameOfCallee(evidence.creator))
  );
}

/** Whether the value comes from a method of another that the function goes on to close, as an archive's entry does. */
function isPartOfReleasedWhole({ problem: { graph, origin } }: Solution): boolean {
  const { operation, index } = origin.node;
  const { evidence } = origin.protocol;
  // What is only lent has to be given back: closing a pool waits for that.
  const isPart =
    "releaser" in evidence && evidence.releaser.form === "method" && !releases.returning.test(evidence.releaser.name);
  const whole = isPart && operation.kind === "invoke" ? operation.receiver?.place : undefined;
  const closesIt = ({ operation: own, index: later }: Node): boolean =>
    later > index &&
    own.kind === "invoke" &&
    own.receiver?.place === whole &&
    releases.endingPairs.test(own.member ?? "");
  return (
    whole !== undefined && whole.variable.role !== "this" && (graph.mentions.get(whole.variable) ?? []).some(closesIt)
  );
}

/** The releases in `finally` blocks. That one of them fails, and so skips the next, is too rare to mend. */
const cleanUpStepsIn = memoize(({ nodes }: Graph): readonly Node[] =>
  nodes.filter((node) => node.handler && handlerAt(node.handler)?.kind === "finally" && isNamedForEnding(node)),
);
