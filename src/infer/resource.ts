/** Builds the protocol of a value that an inference rule has shown to be a resource. */
import * as tsutils from "ts-api-utils";
import type ts from "typescript";
import { transactions } from "../contracts/after-failure.js";
import type { Action, Contract } from "../contracts/format.js";
import { releases } from "../contracts/lexicon.js";
import { acquisitions, guards, statuses, streams } from "../contracts/names.js";
import { accessOf, mentionsWithin } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { type Call, type FunctionNode, isCapitalised, memberOf, nameOfCallee } from "../host/syntax.js";
import { destinationsOf, givesPromise } from "../host/values.js";
import { AWAITED, type Path } from "../ir/paths.js";
import { effectsAfterRelease, methodOf, methodsRunBy } from "../models/after-release.js";
import type { Allocation } from "../protocols/allocation.js";
import { type CompiledContract, compileContract, membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import {
  CONSUME,
  CONSUME_REPEATABLY,
  DISCHARGE,
  type Effects,
  failsWhenReleased,
  useIf,
} from "../protocols/effects.js";
import type { ValueEvidence } from "../protocols/evidence.js";
import type { CallUse, Protocol } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";
import { spelledReleaseOf } from "./proposals.js";

/** The part of a call's result that must be released. */
export interface Resource {
  readonly evidence: ValueEvidence;
  /** The type of the value. A union is narrowed to the members that have something to release. */
  readonly type: ts.Type;
  readonly path: Path;
  /** What its code shows of it, beside its release. */
  readonly traits?: Partial<Contract> | undefined;
}

export function allocationOf(project: Project, creator: Call, path: Path, protocol: Protocol): Allocation {
  return { protocol, path: givesPromise(project, creator) ? [AWAITED, ...path] : path };
}

export function protocolOfResource(project: Context, resource: Resource): Protocol {
  const { evidence, type } = resource;
  const { creator, releaser } = evidence;
  const consumedBy: Action[] =
    releaser.form === "call"
      ? [{ call: true, repeatable: true }]
      : releaser.form === "method"
        ? [{ member: releaser.name, repeatable: true }]
        : [];
  const typeName = (type.aliasSymbol ?? type.getSymbol())?.name ?? "";
  // `const unlock = await acquire(key)` says by its variable alone that it is a lock.
  const variable = destinationsOf(creator)[0]?.name.text;
  const names = [nameOfCallee(creator), typeName, releaser.form === "call" ? variable : releaser.name];
  const contract: Contract = {
    discipline: "linear",
    consumedBy,
    status: statusesOf(project, type),
    guardsWork: !tsutils.isIntrinsicAnyType(type) && names.some((name) => name !== undefined && guards.test(name)),
    ...resource.traits,
  };
  return {
    name: isCapitalised(typeName) ? typeName : `result of ${nameOfCallee(creator)}()`,
    usage: "exactlyOnce",
    evidence: { source: "inference", ...evidence },
    compiled: compileContract(contract),
    isMoveOnly: false,
    type: tsutils.isIntrinsicAnyType(type) ? undefined : type,
    effectsOf: (use) => (use.inside.length === 0 ? effectsOn(project, resource, use) : undefined),
  };
}

/** The `declared` protocol of the value's type, changed to require a release that its contract alone does not. */
export function protocolUnder(project: Project, declared: Protocol, { evidence, type }: Resource): Protocol {
  const { compiled } = declared;
  const effectsOf = ({ call, position, inside }: CallUse): Effects | undefined => {
    const name = nameOfCallee(call);
    if (position !== "receiver" || inside.length > 0 || membersThat("consumes", compiled).includes(name))
      return undefined;
    const settling = effectsOfSettling(project, type, name);
    return settling && [...useIf(membersThat("fails", compiled).includes(name)), ...settling];
  };
  // Releases by other callers satisfy `owedOnIntent`, so this function need not show a release of its own.
  const binding = evidence.rule === "agreement" ? withoutNeedOfIntent(compiled) : compiled;
  return {
    ...declared,
    usage: "exactlyOnce",
    evidence: { source: "inference", ...evidence },
    compiled: binding,
    effectsOf,
  };
}

const withoutNeedOfIntent = memoize((compiled: CompiledContract): CompiledContract =>
  compiled.contract.owedOnIntent ? compileContract({ ...compiled.contract, owedOnIntent: false }) : compiled,
);

function statusesOf({ types }: Project, type: ts.Type): Record<string, boolean> {
  const names = tsutils.unionConstituents(type).flatMap((part) => types.membersOf(part).map(({ name }) => name));
  const telling = names.filter((name) => statuses.whenTrue.test(name) || statuses.whenFalse.test(name));
  return Object.fromEntries(telling.map((name) => [name, statuses.whenTrue.test(name)]));
}

/**
 * The effects of a call on an inferred resource. Only the release named in the evidence consumes the value; any
 * other call that may end it only discharges the obligation.
 */
function effectsOn(
  context: Context,
  { evidence, type, traits }: Resource,
  { call, position }: CallUse,
): Effects | undefined {
  if (position === "callee") return undefined;
  const { releaser } = evidence;
  const name = nameOfCallee(call);
  if (position !== "receiver") {
    if (releaser.form === "argument" && name === releaser.name) return [CONSUME_REPEATABLY];
    // The helper that the evidence names as the release is judged by its summary, whatever its name.
    if (evidence.rule === "intent" && name === nameOfCallee(evidence.release)) return undefined;

    return releases.settling.test(name) || (streams.transfers.test(name) && isStream(context, type))
      ? [DISCHARGE]
      : undefined;
  }
  // An unreferenced timer goes on running.
  if (name === releases.unreferencing && releaser.form === "argument") return [];
  if (traits?.owedAfter?.includes(name)) return undefined;
  const own = releaser.form === "method" ? [releaser.name] : [];
  const afterRelease = effectsAfterRelease(context, type, own, call);
  if (own.includes(name)) return [failsWhenReleased(afterRelease) ? CONSUME : CONSUME_REPEATABLY];
  // A transaction and its connection are two obligations, so ending the one does not excuse the other.
  const endsOnlyTransaction =
    transactions.ending.test(name) && !own.some((release) => transactions.ending.test(release));
  const settling = releasesItself(context, type, name, own)
    ? [DISCHARGE]
    : endsOnlyTransaction
      ? undefined
      : effectsOfSettling(context, type, name);
  const effects = [...afterRelease, ...(settling ?? [])];
  return effects.length > 0 ? effects : undefined;
}

/** Discharges the value if the method is named like a release, or when a method that opens or streams throws. */
function effectsOfSettling(project: Project, type: ts.Type, name: string): Effects | undefined {
  if (releases.settling.test(name) || releases.method.test(name)) return [DISCHARGE];
  const endsByFailing = acquisitions.opening.test(name) || (streams.transfers.test(name) && isStream(project, type));
  return endsByFailing ? [{ ...DISCHARGE, on: "throw" }] : undefined;
}

function isStream({ types }: Project, type: ts.Type): boolean {
  return streams.types.test(type.getSymbol()?.name ?? "") || streams.members.some((name) => types.memberOf(type, name));
}

/** Whether a method may go on to release its own receiver: it runs the release, or ends a field that the release ends. */
function releasesItself(context: Context, type: ts.Type, name: string, [releaser = ""]: readonly string[]): boolean {
  const [method, release] = [methodOf(context, type, name), methodOf(context, type, releaser)];
  if (!method || !release) return false;
  const [run, ended] = [
    methodsRunBy(context, type, method),
    methodsRunBy(context, type, release).flatMap(fieldsEndedIn),
  ];
  return run.includes(release) || run.flatMap(fieldsEndedIn).some((field) => ended.includes(field));
}

const fieldsEndedIn = memoize((code: FunctionNode): readonly string[] =>
  mentionsWithin("this", code)
    .flatMap((self) => accessOf(self) ?? [])
    .flatMap((field) => (spelledReleaseOf(field) && memberOf(field)) ?? []),
);
