/** Follows a value of which nothing is known yet, to learn what the code does with it. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import type { Callees } from "../host/callees.js";
import { isCallOnThis, isThis } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { type Call, argumentsOf, calleeOf, nameOfCallee, receiverOf, unwrap } from "../host/syntax.js";
import { returnedExpressionsOf } from "../host/walk.js";
import type { Graph, Node } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { followToExits } from "../ownership/follow.js";
import { originOfResult } from "../ownership/owned-origins.js";
import type { Solution } from "../ownership/solution.js";
import { compileContract } from "../protocols/compiled-contract.js";
import { CONSUME_REPEATABLY, DISCHARGE, escapes, inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { contractProtocol } from "../protocols/protocols.js";
import { query } from "../query/table.js";
import { proposalsAmong, releaseOf } from "./proposals.js";

/**
 * The protocol for a value that may be a resource. A call that looks like a release is one, and any other callee
 * only uses the value, unless it is named for storing. All such values share it, and so share summaries.
 */
export const probeProtocol = query((project: Project): Protocol => ({
  ...contractProtocol(
    "value",
    compileContract({ discipline: "linear", consumedBy: [{ call: true, repeatable: true }] }),
  ),
  effectsOf({ call, position, inside }) {
    const { callees } = project;
    const name = nameOfCallee(call);
    const isModelled = ts.isNewExpression(call) || callees.isStandard(call);
    if (inside.length > 0) return typeof position === "number" && !isModelled ? [] : undefined;

    const operand =
      position === "callee" ? calleeOf(call) : position === "receiver" ? receiverOf(call) : argumentsOf(call)[position];
    // Reopen the value first, so that both calls in `stop(); close()` are recorded as releases.
    if (operand && releaseOf(project, unwrap(operand))) return [{ kind: "reopen" }, CONSUME_REPEATABLY];
    if (position === "callee") return [];
    if (position === "receiver")
      return releases.settling.test(name) ? [DISCHARGE] : givesReceiver(callees, call) ? [inResult([])] : [];
    if (isModelled || isCallOnThis(call) || (operand && proposalsAmong(project, [unwrap(operand)]).length > 0))
      return undefined;
    return acquisitions.storing.test(name) ? [escapes("stored")] : [];
  },
}));

/** What becomes of the value that `node` makes, up to the exits of its graph. */
export function probe(engine: Engine, graph: Graph, node: Node): Solution {
  return followToExits({ engine, graph, origin: originOfResult(engine, graph, node, probeProtocol(engine)) });
}

/** Whether a method gives its receiver back, so that calls can be chained. */
export function givesReceiver(callees: Callees, call: Call): boolean {
  const body = callees.bodyOf(call);
  return body
    ? returnedExpressionsOf(body).some((result) => isThis(unwrap(result)))
    : callees.signaturesOf(call)[0]?.declaration?.type?.kind === ts.SyntaxKind.ThisType;
}
