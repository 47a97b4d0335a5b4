/** Follows a value of which nothing is known yet, to learn what the code does with it. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import type { Callees } from "../host/callees.js";
import type { Project } from "../host/project.js";
import { returnedExpressionsOf } from "../host/returns.js";
import { type Call, nameOfCallee, unwrap } from "../host/syntax.js";
import type { Graph, Node } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { followToExits } from "../ownership/follow.js";
import { originOfResult } from "../ownership/owned-origins.js";
import type { Solution } from "../ownership/solution.js";
import { CONSUME_REPEATABLY, DISCHARGE, escapes, inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { contractProtocol } from "../protocols/protocols.js";
import { termsOf } from "../protocols/terms.js";
import { query } from "../query/table.js";
import { releasesArgument } from "./proposals.js";

/** Any verb of the lexicon releases it, and a callee with no body only uses it, unless that is named for storing. */
export const probeProtocol = query(({ callees }: Project): Protocol => ({
  ...contractProtocol("value", termsOf({ discipline: "linear" })),
  effectsOf({ call, position, inside }) {
    const name = nameOfCallee(call);
    if (inside.length > 0) return undefined;
    if (typeof position !== "number") {
      if (position === "callee" || releases.method.test(name)) return [CONSUME_REPEATABLY];
      return releases.settling.test(name) ? [DISCHARGE] : givesReceiver(callees, call) ? [inResult([])] : [];
    }
    if (position === 0 && releasesArgument(name)) return [CONSUME_REPEATABLY];
    if (callees.bodyOf(call) ?? (ts.isNewExpression(call) || callees.isStandard(call))) return undefined;
    return acquisitions.storing.test(name) ? [escapes("stored")] : [];
  },
}));

/** What becomes of the value that `node` makes, up to the exits of its graph. */
export function probe(engine: Engine, graph: Graph, node: Node): Solution {
  return followToExits({ engine, graph, origin: originOfResult(engine, node, probeProtocol(engine)) });
}

/** Whether a method gives its receiver back, so that calls can be chained. */
export function givesReceiver(callees: Callees, call: Call): boolean {
  const body = callees.bodyOf(call);
  return body
    ? returnedExpressionsOf(body).some((result) => unwrap(result).kind === ts.SyntaxKind.ThisKeyword)
    : callees.signaturesOf(call)[0]?.declaration?.type?.kind === ts.SyntaxKind.ThisType;
}
