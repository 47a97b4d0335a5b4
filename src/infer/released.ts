/** The first rule: the function that makes a value releases it. */
import { callOf } from "../host/mentions.js";
import { hostOf } from "../host/promises.js";
import { isUsing } from "../host/scope.js";
import type { Call } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { destinationsOf, valueTypeOf } from "../host/values.js";
import { callsAround } from "../ir/graph.js";
import { checkedIn, mayShareGraph } from "../ownership/copies.js";
import type { Engine } from "../ownership/engine.js";
import { originOfAllocation } from "../ownership/owned-origins.js";
import type { ValueProblem } from "../ownership/problem.js";
import type { ReleaseSite } from "../ownership/state.js";
import type { Allocation } from "../protocols/allocation.js";
import { query } from "../query/table.js";
import { isCallersToRelease } from "./freshness.js";
import { type Intent, intentOf } from "./intent.js";
import { canRelease, proposalsForVariable } from "./proposals.js";
import { type Resource, allocationOf, protocolOfResource } from "./resource.js";

/** A resource, with the function's intent and the problem that showed it. */
export interface Released extends Resource, Intent {
  readonly problem: Omit<ValueProblem, "purpose">;
}

export const byIntent = query((engine: Engine, creator: Call): Released | undefined => {
  for (const { resource, protocol } of candidatesFor(engine, creator)) {
    const found = intentAt(engine, creator, allocationOf(engine, resource, protocol));
    if (!found || !isCallersToRelease(engine, creator, resource.evidence.releaser, found.isInFinally)) continue;
    const evidence = { ...resource.evidence, release: callOfRelease(found.by) ?? creator };
    return { ...resource, ...found, evidence };
  }
  return undefined;
});

/** The intent of the function that makes `allocation` at `creator`, in whichever graph that is checked. */
export function intentAt(
  engine: Engine,
  creator: Call,
  allocation: Allocation,
): (Intent & Pick<Released, "problem">) | undefined {
  const graph = engine.graphOf(checkedIn(engine, hostOf(creator)));
  for (const node of graph.sites.get(creator) ?? []) {
    if (node.operation.kind !== "invoke") continue;
    const problem = { engine, graph, origin: originOfAllocation(engine, node, node.operation, allocation) };
    const intent = intentOf(problem);
    if (intent) return { ...intent, problem };
  }
  return undefined;
}

/** The call that makes a release, as its own function has it. */
export function callOfRelease({ node: { operation, call } }: ReleaseSite): Call | undefined {
  const outermost = callsAround(call).at(-1);
  return outermost ? callOf(outermost.name) : operation.kind === "invoke" ? operation.site : undefined;
}

/** It is a query of its own, so that the protocols, under which summaries are kept, are made only once. */
const candidatesFor = query((engine: Engine, creator: Call) =>
  destinationsOf(creator).flatMap(({ name, path }) => {
    const binding = engine.scopes.bindingOf(name);
    if (!binding || isUsing(binding) || !mayShareGraph(binding, creator)) return [];
    const proposals = proposalsForVariable(engine, binding).filter(({ releaser }) => canRelease(releaser, creator));
    // A test of one part may tell that the other parts are missing.
    if (proposals.length === 0 || (path.length > 0 && valueTypeOf(engine, creator).isUnion())) return [];
    return proposals.map(({ call, releaser, subject }) => {
      const evidence = { rule: "intent", creator, releaser, release: call } as const;
      const resource = { evidence, type: nonNullable(engine.types.of(subject)), path };
      return { resource, protocol: protocolOfResource(engine, resource) };
    });
  }),
);
