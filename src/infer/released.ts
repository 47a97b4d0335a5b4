/** Inference by intent: a value is a resource if the function that makes it also releases it. */
import { callOf } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import { type Call, isUsing } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { destinationsOf, valueTypeOf } from "../host/values.js";
import { callsAround } from "../ir/graph.js";
import { checkedIn, mayShareGraph } from "../models/copies.js";
import type { Engine } from "../ownership/engine.js";
import { originOfAllocation } from "../ownership/owned-origins.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { ReleaseSite } from "../ownership/state.js";
import type { Allocation } from "../protocols/allocation.js";
import { query } from "../query/table.js";
import { freshnessOf, isCallersToRelease } from "./freshness.js";
import { type Intent, intentsOf } from "./intent.js";
import { probeProtocol } from "./probe.js";
import { canRelease, isProposed, proposalsAmong } from "./proposals.js";
import { type Resource, allocationOf } from "./resource.js";

/** A resource inferred by intent, with its release and the solver's problem in which that was found. */
export interface Released extends Resource, Intent {
  readonly problem: Omit<ValueProblem, "purpose">;
}

export const byIntent = query((engine: Engine, creator: Call): Released | undefined => {
  for (const { name, path } of destinationsOf(creator)) {
    const binding = engine.scopes.bindingOf(name);
    if (!binding || isUsing(binding) || !mayShareGraph(binding, creator) || !isProposed(engine, binding)) continue;
    // Skip a part of a union result, where a test of another part may prove it absent, and a looked-up value.
    if ((path.length > 0 && valueTypeOf(engine, creator).isUnion()) || freshnessOf(engine, creator) === "kept")
      continue;
    for (const intent of intentsAt(engine, creator, allocationOf(engine, creator, path, probeProtocol(engine)))) {
      const { by, isInFinally } = intent;
      const [proposal] = proposalsAmong(engine, [innermostOf(by).site]);
      if (!proposal || !canRelease(engine, proposal.releaser, creator)) continue;
      const { releaser, subject } = proposal;
      if (!isCallersToRelease(engine, creator, releaser, isInFinally)) continue;
      const evidence = { rule: "intent", creator, releaser, release: callOfRelease(by) ?? proposal.call } as const;
      return { ...intent, evidence, type: nonNullable(engine.types.of(subject)), path };
    }
  }
  return undefined;
});

/** The intended releases of the value that `creator` makes, found in the graph in which its function is checked. */
export function intentsAt(engine: Engine, creator: Call, allocation: Allocation): Omit<Released, keyof Resource>[] {
  const graph = engine.graphOf(checkedIn(engine, graphOwner(creator)));
  return (graph.sites.get(creator) ?? []).flatMap((node) => {
    if (node.operation.kind !== "invoke") return [];
    const problem = { engine, graph, origin: originOfAllocation(engine, graph, node, node.operation, allocation) };
    return intentsOf(problem).map((intent) => ({ ...intent, problem }));
  });
}

/** For a release inside inlined calls, the site in the innermost callee. Any other release is returned as it is. */
function innermostOf(release: ReleaseSite): ReleaseSite {
  return release.within?.node === release.node ? innermostOf(release.within) : release;
}

/** The call that performs a release. For a release in inlined code, it is the outermost inlined call. */
export function callOfRelease({ node: { operation, call } }: ReleaseSite): Call | undefined {
  const outermost = callsAround(call).at(-1);
  return outermost ? callOf(outermost.name) : operation.kind === "invoke" ? operation.site : undefined;
}
