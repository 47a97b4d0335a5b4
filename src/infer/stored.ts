/** The protocol of a value that a class stores, where only the class itself shows that the value is a resource. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { entries } from "../contracts/long-lived.js";
import { controlOf } from "../dataflow/control.js";
import { layoutOf, valuesOfField } from "../host/class-layout.js";
import { accessOf, callOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import { type Call, type FunctionNode, argumentsOf, isCall, nameOfCallee } from "../host/syntax.js";
import { alternativesOf } from "../host/values.js";
import { type Node, operandsOf, targetOf } from "../ir/graph.js";
import { isKey } from "../ir/paths.js";
import type { Engine } from "../ownership/engine.js";
import { endsOf } from "../ownership/owners.js";
import { inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { memoize } from "../support/memo.js";
import { isResource } from "./classes.js";
import { protocolReleasedBy } from "./infer.js";
import { protocolOfLongLived } from "./long-lived.js";
import { type Proposal, proposalsForField } from "./proposals.js";

/** The calls whose result may go into a field, or into a collection in one, each with the protocol that the class proposes. */
export function resourcesStoredBy(
  engine: Engine,
  owner: ts.ClassLikeDeclaration,
): { creator: Call; protocol: Protocol }[] {
  const { privateFields } = layoutOf(owner);
  return expressionsStoredBy(owner).flatMap(({ field, value, isEntry }) => {
    const proposals = proposalsForField(engine, owner, field, isEntry);
    const isItsOwn = privateFields.has(field) && endsOf(engine, owner).length > 0;
    return (proposals.length > 0 || isItsOwn ? creatorsOf(engine, value) : []).flatMap((creator) => {
      const longLived = protocolOfLongLived(engine, creator);
      const release = proposals.find(
        (own) => longLived ?? (showsResource(engine, owner, own) || isResource(engine, creator)),
      );
      const protocol = release ? protocolReleasedBy(engine, creator, release) : isItsOwn && longLived;
      return protocol ? { creator, protocol } : [];
    });
  });
}

/** The expressions that a class assigns to a field, or adds to a collection in a field, found by syntax alone. */
export const expressionsStoredBy = memoize((owner: ts.ClassLikeDeclaration) => {
  const { named, uses } = layoutOf(owner);
  return [...new Set([...named.keys(), ...uses.keys()])].flatMap((field) => {
    const additions = (uses.get(field) ?? []).flatMap((use) => callOf(accessOf(use) ?? use) ?? []);
    const added = additions.flatMap(
      (call) => (entries.adding.test(nameOfCallee(call)) && argumentsOf(call).at(-1)) || [],
    );
    return [
      ...valuesOfField(owner, field).map((value) => ({ field, value, isEntry: false })),
      ...added.map((value) => ({ field, value, isEntry: true })),
    ];
  });
});

/** The calls of the same function whose result `value` may be. */
function creatorsOf({ scopes }: Project, value: ts.Expression): Call[] {
  const found = new Set(alternativesOf(value));
  for (const own of found) {
    const binding = scopes.bindingOf(own);
    const values = binding && ts.isVariableDeclaration(binding) ? scopes.valuesOf(binding) : [];
    for (const earlier of values.flatMap(alternativesOf)) found.add(earlier);
  }
  return [...found].filter(isCall).filter((call) => graphOwner(call) === graphOwner(value));
}

/** Whether a release alone proves that the field holds a resource. `path.close()` before `draw(path)` does not. */
function showsResource(engine: Engine, owner: ts.ClassLikeDeclaration, { call, releaser }: Proposal): boolean {
  const unit = graphOwner(call);
  if (releaser.form !== "method" || endsOf(engine, owner).includes(unit as FunctionNode)) return true;
  const graph = engine.graphOf(unit);
  const [node] = graph.sites.get(call) ?? [];
  const place = node?.operation.kind === "invoke" ? node.operation.receiver?.place : undefined;
  const isUse = (own: Node): boolean =>
    own !== node &&
    own.operation.kind !== "assume" &&
    operandsOf(own.operation).some((operand) => operand?.place === place);
  const isRefilled = ({ operation, index }: Node): boolean =>
    targetOf(operation) === place || index < (node?.index ?? 0);
  const isUsedAfter = node && place && [...controlOf(graph).nodesFrom(node, isRefilled)].some(isUse);
  return !isUsedAfter && !releases.ambiguous.test(releaser.name);
}

/** `protocol` for an entry of a collection. One entry stands for all, so reading or deleting any key acts on it. */
export const protocolOfEntry = query(({ callees }: Project, protocol: Protocol): Protocol => ({
  ...protocol,
  effectsOf(use) {
    const [step, ...rest] = use.inside;
    if (use.position === "receiver" && step !== undefined && !isKey(step)) {
      if (callees.matches(use.call, [entries.reading])) return [inResult(rest)];
      if (callees.matches(use.call, [entries.dropping])) return [{ kind: "replace" }];
    }
    return protocol.effectsOf?.(use);
  },
}));
