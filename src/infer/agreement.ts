/** Inference by agreement: other functions release the same creator's result, in a `finally` block or by `using`. */
import ts from "typescript";
import { callsNamed, filesOf } from "../host/callers.js";
import { constantOf } from "../host/constants.js";
import { isInFinally } from "../host/handlers.js";
import { mentionsWithin, outlineOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import { type Call, callTaking, calleeOf, enclosingFunction, isCall, isUsing, nameOfCallee } from "../host/syntax.js";
import { isPrimitive } from "../host/types.js";
import { alternativesOf, destinationsOf, outermostOf, valueTypeOf } from "../host/values.js";
import { returnedExpressionsOf } from "../host/walk.js";
import type { Engine } from "../ownership/engine.js";
import { followCoarsely } from "../ownership/follow.js";
import { originOfResult } from "../ownership/owned-origins.js";
import type { Noted } from "../ownership/solution.js";
import type { Releaser, ValueEvidence } from "../protocols/evidence.js";
import { query } from "../query/table.js";
import { distinctBy, record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { isCallersToRelease } from "./freshness.js";
import { probeProtocol } from "./probe.js";
import { spelledReleaseOf } from "./proposals.js";
import { byIntent } from "./released.js";
import type { Resource } from "./resource.js";

const MIN_WITNESSES = 2;
const MIN_KEEPERS = 3;
const DISPOSAL: Releaser = { form: "method", name: "[Symbol.dispose]" };

/** A call whose result is released in a `finally` block or by `using`: evidence that its callee makes resources. */
interface Witness {
  readonly call: Call;
  readonly releaser: Releaser;
}

export function byAgreement(engine: Engine, creator: Call): Resource | undefined {
  const candidatesFor = (call: Call): number => candidatesIn(engine).get(nameOfCallee(call))?.length ?? 0;
  if (candidatesFor(creator) === 0) return undefined;
  const type = valueTypeOf(engine, creator);
  const sources = isPrimitive(type) ? [] : [creator, ...relayedBy(engine, creator)];
  if (sources.reduce((sum, call) => sum + candidatesFor(call), 0) < MIN_WITNESSES) return undefined;
  const creators = [...new Set(sources.flatMap((call) => identityOf(engine, call) ?? []))];

  const isOther = (call: Call): boolean => enclosingFunction(call) !== enclosingFunction(creator);
  const found = creators.flatMap((own) => witnessesOf(engine, own)).filter(({ call }) => isOther(call));
  const witnesses = distinctBy(found, ({ call }) => enclosingFunction(call));
  const [first] = witnesses;
  if (!first || witnesses.length < MIN_WITNESSES) return undefined;
  if (!isCallersToRelease(engine, creator, first.releaser, true)) return undefined;
  const keepers = creators.flatMap((own) => callersOf(engine, own, verbOf(first.releaser)).keepers).filter(isOther);
  if (keepers.length >= witnesses.length) return undefined;
  const others = witnesses.map(({ call }) => call);
  return { evidence: { rule: "agreement", creator, releaser: first.releaser, others }, type, path: [] };
}

/** The inner call that the callee of `wrapper` returns, if it returns nothing else but constants: `() => open()`. */
function relayedBy(project: Project, wrapper: Call): Call[] {
  const body = ts.isNewExpression(wrapper) ? undefined : project.callees.bodyOf(wrapper);
  const [only, other] = (body ? returnedExpressionsOf(body) : [])
    .flatMap((result) => alternativesOf(project.scopes.definitionOf(result)))
    .filter((result) => !constantOf(project, result));
  return only && !other && isCall(only) ? [only] : [];
}

/** Identifies a creator by its declaration and its result type, since a generic function can return many types. */
export interface CreatorIdentity {
  readonly name: string;
  readonly declaration: ts.Node;
  readonly result: object;
}

/** The identity of the function that `call` calls. Identities are interned, so `===` compares them. */
export function identityOf(project: Project, call: Call): CreatorIdentity | undefined {
  const type = valueTypeOf(project, call);
  const [declaration] = project.declarations.at(calleeOf(call));
  return (
    declaration && creatorOf(project, declaration, nameOfCallee(call), type.aliasSymbol ?? type.getSymbol() ?? type)
  );
}

export function callsOf(project: Project, creator: CreatorIdentity): Call[] {
  return callsNamed(project, creator.name).filter((call) => identityOf(project, call) === creator);
}

const creatorOf = query((_: Project, declaration: ts.Node, name: string, result: object): CreatorIdentity => ({
  name,
  declaration,
  result,
}));

const witnessesOf = query((engine: Engine, creator: CreatorIdentity): readonly Witness[] =>
  (candidatesIn(engine).get(creator.name) ?? [])
    .filter((call) => identityOf(engine, call) === creator)
    .flatMap((call) => {
      if (isUsing(outermostOf(call).parent)) return { call, releaser: DISPOSAL };
      const released = byIntent(engine, call);
      return released?.isInFinally && released.path.length === 0 ? { call, releaser: released.evidence.releaser } : [];
    }),
);

/** Whether three or more callers of the same creator, and most, keep its result and never release it. */
export function isMostlyKept(engine: Engine, { creator: call, releaser }: ValueEvidence): boolean {
  const creator = identityOf(engine, call);

  const { keepers, releasers } = creator
    ? callersOf(engine, creator, verbOf(releaser))
    : { keepers: [], releasers: [] };
  return keepers.length >= MIN_KEEPERS && keepers.length > releasers.length;
}

/** The name of a release. Calling the value itself has none. */
function verbOf(releaser: Releaser): string | undefined {
  return releaser.form === "call" ? undefined : releaser.name;
}

/**
 * A call from each function that releases the result of `creator`, and from each that neither does nor hands it on.
 * The release is any that the lexicon knows, or else `verb`.
 */
const callersOf = query((engine: Engine, creator: CreatorIdentity, verb: string | undefined) => {
  const isRelease = ({ site, node: { operation } }: Noted<"reach">): boolean =>
    operation.kind === "invoke" && (verb ? nameOfCallee(operation.site) === verb : operation.callee?.site === site);
  const [keepers, releasers] = [new Array<Call>(), new Array<Call>()];
  for (const call of callsOf(engine, creator)) {
    const graph = engine.graphOf(graphOwner(call));
    const node = graph.sites.get(call)?.find(({ operation }) => operation.kind === "invoke");
    const origin = node && originOfResult(engine, graph, node, probeProtocol(engine));
    const solution = origin && followCoarsely({ engine, graph, origin, purpose: "report", isOnlyForLeaks: true });
    if (
      isUsing(outermostOf(call).parent) ||
      solution?.events("release").length ||
      solution?.events("reach").some(isRelease)
    )
      releasers.push(call);
    else if (solution?.settlements().length === 0 && solution.events("escape").length === 0) keepers.push(call);
  }
  return { keepers: distinctBy(keepers, enclosingFunction), releasers: distinctBy(releasers, enclosingFunction) };
});

/** The calls that may be a `Witness` by syntax alone, by callee name. Each file's list survives edits to others. */
const candidatesIn = query((project: Project): ReadonlyMap<string, readonly Call[]> => {
  const candidates = new Map<string, Call[]>();
  for (const call of filesOf(project).flatMap(candidatesInFile)) record(candidates, nameOfCallee(call), call);
  return candidates;
});

const candidatesInFile = memoize((file: ts.SourceFile): readonly Call[] => {
  if (!/\bfinally\b|\busing\s+[\w$]+\s*[=:]/.test(file.text)) return [];
  const isFinalized = (value: ts.Node, seen = new Set<ts.Node>()): boolean =>
    isUsing(outermostOf(value).parent) ||
    destinationsOf(value).some(({ name }) =>
      mentionsWithin(name.text, enclosingFunction(value)).some((mention) =>
        isInFinally(mention)
          ? (spelledReleaseOf(mention) ?? callTaking(mention))
          : seen.size < seen.add(mention).size && isFinalized(mention, seen),
      ),
    );
  return [...outlineOf(file).calls.values()].flat().filter((call) => isFinalized(call));
});
