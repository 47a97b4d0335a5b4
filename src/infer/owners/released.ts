/** Takes an owner's own release of a slot as evidence that what it holds is a resource. */
import { releases } from "../../contracts/lexicon.js";
import { controlOf } from "../../dataflow/control.js";
import { valueSiteOf } from "../../host/mentions.js";
import { graphOwner } from "../../host/promises.js";
import type { FunctionNode } from "../../host/syntax.js";
import { type Node, operandsOf, targetOf } from "../../ir/graph.js";
import { isReturnValue } from "../../lower/promise-chains.js";
import type { Engine } from "../../ownership/engine.js";
import { endsOf } from "../../ownership/owners/classes.js";
import type { Owner } from "../../ownership/owners/owners.js";
import type { Allocation } from "../../protocols/allocation.js";
import { lazy } from "../../support/memo.js";
import { isResource } from "../classes.js";
import { protocolReleasedBy } from "../declared.js";
import { type Proposal, proposalsFor } from "../proposals.js";
import { allocationOf } from "../resource.js";
import type { Home } from "./homes.js";
import { longLivedKindOf } from "./protocols.js";
import type { Setting } from "./start.js";

/** The value that `call` makes, if the owner releases what is in one of its homes. */
export function releasedByOwner({ engine, owner, call }: Setting, homes: readonly Home[]): Allocation | undefined {
  const isResourceAnyway = lazy(() => longLivedKindOf(engine, call) !== undefined || isResource(engine, call));
  const release = homes
    .flatMap(({ uses, isEntry }) => proposalsFor(engine, uses, isEntry))
    .find((own) => isResourceAnyway() || showsResource(engine, owner, own));
  const protocol = release && protocolReleasedBy(engine, call, release);
  return protocol && allocationOf(engine, call, [], protocol);
}

/** Whether a release alone proves that a slot holds a resource. `path.close()` before `draw(path)` does not. */
function showsResource(engine: Engine, owner: Owner, { call, releaser }: Proposal): boolean {
  const unit = graphOwner(call);
  const isEnd =
    owner.kind === "instance" && endsOf(engine, owner.node).some((methods) => methods.includes(unit as FunctionNode));
  if (releaser.form !== "method" || isEnd) return true;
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
  return !isUsedAfter && (!releases.ambiguous.test(releaser.name) || isReturnValue(valueSiteOf(unit) ?? unit));
}
