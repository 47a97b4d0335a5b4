/** Inference by class: an instance is a resource if its construction stores one in a field that a method releases. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import { controlOf } from "../dataflow/control.js";
import { implementationOf } from "../host/callees.js";
import { isHidden, layoutOf, membersReaching } from "../host/class-layout.js";
import { type Call, type Unit, calleeOf, fieldsOf, nameOf, nameOfCallee } from "../host/syntax.js";
import { constructionsReturnedBy, hasPlainMethod, valueTypeOf } from "../host/values.js";
import type { Node } from "../ir/graph.js";
import { afterAwait } from "../ir/paths.js";
import type { Engine } from "../ownership/engine.js";
import { returnsOf } from "../ownership/solution.js";
import { type Summary, constructs, effectsLeadingTo, fieldOf } from "../ownership/summary.js";
import { has, resultPathOf } from "../protocols/effects.js";
import { query } from "../query/table.js";
import { freshnessOf } from "./freshness.js";
import { probe, probeProtocol } from "./probe.js";
import { proposalsFor } from "./proposals.js";
import type { Resource } from "./resource.js";

export function byClass(engine: Engine, creator: Call): Resource | undefined {
  const factory = ts.isNewExpression(creator) ? undefined : engine.callees.bodyOf(creator);
  const [construction, other] = ts.isNewExpression(creator)
    ? [creator]
    : factory
      ? constructionsReturnedBy(engine, factory)
      : [];
  const owner =
    construction && !other ? engine.declarations.at(calleeOf(construction)).find(ts.isClassLike) : undefined;
  if (!owner || owner.getSourceFile().isDeclarationFile || releasedFieldsOf(engine, owner).length === 0)
    return undefined;
  const makers = [...layoutOf(owner).members.filter(constructs), ...(factory ? [factory] : [])];
  const filled = makers.flatMap((unit) => fieldsFilledBy(engine, unit));
  for (const field of releasedFieldsOf(engine, owner).filter((own) => filled.includes(own))) {
    const name = methodReleasing(engine, owner, field);
    const type = valueTypeOf(engine, creator);
    // A factory may be declared to return an interface that has no such method.
    if (name === undefined || !hasPlainMethod(engine, type, name) || freshnessOf(engine, creator) !== "fresh") continue;
    const held = `resource in its field \`${field}\``;
    return { evidence: { rule: "class", creator, releaser: { form: "method", name }, held }, type, path: [] };
  }
  return undefined;
}

/** Whether a call makes something that is known to need a release, whatever its own function does with it. */
export function isResource(engine: Engine, call: Call): boolean {
  const { callees, contracts, tracked } = engine;
  if (acquisitions.longLived.test(nameOfCallee(call)) && !callees.bodyOf(call)) return true;
  const isCreated = contracts.some(
    ({ contract, creators }) =>
      contract.discipline === "linear" &&
      !contract.owedOnIntent &&
      creators.some((creator) => creator.callbackParameter === undefined && callees.matches(call, creator.callees)),
  );
  if (isCreated) return true;
  const protocol = tracked.protocolOf(valueTypeOf(engine, call));
  return protocol
    ? protocol.usage === "exactlyOnce" && protocol.isMoveOnly
    : engine.inferredAt(call, "summary").length > 0;
}

const releasedFieldsOf = query((engine: Engine, owner: ts.ClassLikeDeclaration): readonly string[] =>
  fieldsOf(owner)
    .flatMap((field) => nameOf(field) ?? [])
    .filter((field) => proposalsFor(engine, layoutOf(owner).uses.get(field) ?? [], false).length > 0),
);

/** The fields that `unit` fills with a resource it makes: on all paths for a constructor, on any for a factory. */
function fieldsFilledBy(engine: Engine, unit: Unit): string[] {
  const graph = engine.graphOf(unit);
  const [entry] = graph.nodes as [Node];
  return graph.nodes.flatMap((node) => {
    if (node.operation.kind !== "invoke" || !isResource(engine, node.operation.site)) return [];
    if (constructs(unit) && !controlOf(graph).postDominates(node, entry)) return [];
    const fields = returnsOf(probe(engine, graph, node)).map(({ state }) => {
      const effects = effectsLeadingTo(state);
      const path = has(effects, "release", "discharge") ? undefined : (fieldOf(unit, state) ?? resultPathOf(effects));
      return path && afterAwait(path).length === 1 ? path.at(-1) : undefined;
    });
    return (constructs(unit) && fields.includes(undefined) ? [] : fields).flatMap((field) => field ?? []);
  });
}

/**
 * The public method that releases `field`: preferably one that is named like a release and does so on some path,
 * or else one that does so on every path and does not refill the field.
 */
function methodReleasing(engine: Engine, owner: ts.ClassLikeDeclaration, field: string): string | undefined {
  const summaryOf = (unit: Unit): Summary =>
    engine.summaryOf({ unit, input: "this", path: [field], protocol: probeProtocol(engine) });
  const members = membersReaching(layoutOf(owner), field);
  // `this.timer.unref()` in the constructor says that the timer may be left running.
  if (members.some((member) => constructs(member) && summaryOf(member).returns.some((own) => has(own, "discharge"))))
    return undefined;
  const releasing = members.flatMap((member) => {
    const [name, unit] = [nameOf(member), isHidden(member) ? undefined : implementationOf(member)];
    if (!unit || name === undefined) return [];
    const { returns, replaces } = summaryOf(unit);
    const count = returns.filter((outcome) => has(outcome, "release")).length;
    return count > 0 && (releases.method.test(name) || (count === returns.length && !replaces)) ? name : [];
  });
  return releasing.find((name) => releases.method.test(name)) ?? releasing[0];
}
