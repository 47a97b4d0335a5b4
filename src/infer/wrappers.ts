/** Inference for a wrapper, which has the obligations of what it holds. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { graphOwner } from "../host/promises.js";
import { type Call, type FunctionNode, calleeOf, isCall } from "../host/syntax.js";
import { hasPlainMethod, valueTypeOf } from "../host/values.js";
import { callsAny } from "../host/walk.js";
import { methodOf, methodsRunBy } from "../models/after-release.js";
import { type Engine, OWNERSHIP } from "../ownership/engine.js";
import { endsOf, lifecycleOf } from "../ownership/owners/classes.js";
import { type Owner, endsAmong, isEndOfFactory, membersReturnedBy } from "../ownership/owners/owners.js";
import { constructs } from "../ownership/summary.js";
import { query } from "../query/table.js";
import { freshnessOf } from "./freshness.js";
import { isOfProgram } from "./owners/listeners.js";
import type { Start } from "./owners/start.js";
import { startsOf } from "./owners/starts.js";
import type { Resource } from "./resource.js";

/** An instance, or a factory's object, that has an end. It is owed from the moment that it starts something. */
export function byHolding(engine: Engine, creator: Call): Resource | undefined {
  const owner = ownerMadeBy(engine, creator);
  const [start] = owner ? holdingsOf(engine, owner.node, owner.kind) : [];
  if (!owner || !start || callsAny(owner.node, new Set([releases.unreferencing]))) return undefined;
  const type = valueTypeOf(engine, creator);
  const methods = engine.types.membersOf(type).map(({ name }) => name);
  const name = endsAmong(methods).find((own) => hasPlainMethod(engine, type, own) && methodOf(engine, type, own));
  if (name === undefined || freshnessOf(engine, creator) !== "fresh") return undefined;
  const {
    site,
    homes: [home],
    allocation: { protocol },
  } = start;
  const runs = (code: FunctionNode | undefined): boolean =>
    code !== undefined && methodsRunBy(engine, type, code).includes(graphOwner(site) as FunctionNode);
  const isFromStart =
    graphOwner(site) === owner.node || constructs(graphOwner(site)) || runs(engine.callees.bodyOf(creator));
  const input = home?.variable;
  const failsAfter = (method: string): boolean => {
    const unit = method === name ? undefined : methodOf(engine, type, method);
    return (
      input !== undefined &&
      unit !== undefined &&
      engine.summaryOf({ unit, input, path: [], protocol, isReleased: true }).failures.length > 0
    );
  };
  const traits = {
    owedAfter: isFromStart ? undefined : methods.filter((method) => runs(methodOf(engine, type, method))),
    failsAfter: methods.filter(failsAfter),
    releaseDoesNotWait: protocol.compiled.contract.releaseDoesNotWait,
  };
  return {
    evidence: { rule: "class", creator, releaser: { form: "method", name }, held: protocol.name },
    type,
    path: [],
    traits,
  };
}

function ownerMadeBy(engine: Engine, creator: Call): Owner | undefined {
  const node = ts.isNewExpression(creator)
    ? engine.declarations.at(calleeOf(creator)).find(ts.isClassLike)
    : engine.callees.bodyOf(creator);
  if (!node || node.getSourceFile().isDeclarationFile) return undefined;
  if (ts.isClassLike(node))
    return endsOf(engine, node).length > 0 && !lifecycleOf(engine, node) ? { kind: "instance", node } : undefined;
  return membersReturnedBy(engine, node).some((member) => isEndOfFactory(engine, node, member))
    ? { kind: "factory", node }
    : undefined;
}

/** What an owner starts that would go on by itself if the owner were dropped. */
const holdingsOf = query(
  (engine: Engine, node: Owner["node"], kind: Owner["kind"]): readonly Start[] =>
    startsOf(engine, { kind, node } as Owner).filter(
      ({ site, kind: own, source, homes, allocation: { protocol } }) =>
        (source ? isOfProgram(engine, source) : homes.length > 0) &&
        (own === "known"
          ? !protocol.compiled.contract.owedOnIntent && !protocol.isMoveOnly && isCall(site)
          : own === "running" || own === "listener"),
    ),
  { stratum: OWNERSHIP, least: [], fallback: [], digest: ({ length }) => String(length) },
);
