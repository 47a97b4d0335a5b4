/** The protocol of a value that one of the grounds has shown to be a resource. */
import * as tsutils from "ts-api-utils";
import type ts from "typescript";
import type { Action, Contract } from "../../contracts/format.js";
import { acquisitions, guards, releases, statuses, streams } from "../../contracts/verbs.js";
import type { Project } from "../../host/project.js";
import { type FunctionNode, isCallOnThis, isCapitalised, nameOfCallee } from "../../host/syntax.js";
import { someNode } from "../../host/walk.js";
import type { Path } from "../../ir/paths.js";
import { memoize } from "../../support/memo.js";
import { CONSUME, CONSUME_REPEATABLY, DISCHARGE, type Effects, useIf } from "../effects.js";
import type { CallUse, Protocol } from "../protocol.js";
import { type Terms, membersThat, termsOf } from "../terms.js";
import { fieldsReleasedBy } from "./classes.js";
import { destinationsOf } from "./destinations.js";
import type { ValueEvidence } from "./evidence.js";
import { failsAfter, methodOf, methodsRunBy } from "./guards.js";

/** The part of a call's result that is owed. */
export interface Resource {
  readonly evidence: ValueEvidence;
  /** For a union, only those of its members that have something to release. */
  readonly type: ts.Type;
  readonly path: Path;
}

export function protocolOfResource(project: Project, resource: Resource): Protocol {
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
    status: statusesOf(type),
    guardsWork: names.some((name) => name !== undefined && guards.test(name)),
  };
  return {
    name: isCapitalised(typeName) ? typeName : `result of ${nameOfCallee(creator)}()`,
    usage: "exactlyOnce",
    evidence: { source: "inference", ...evidence },
    terms: termsOf(contract),
    isMoveOnly: false,
    type: tsutils.isIntrinsicAnyType(type) ? undefined : type,
    effectsOf: (use) => (use.inside.length === 0 ? effectsOn(project, resource, use) : undefined),
  };
}

/** For a value whose type has a contract, which does not make this call's result owed. */
export function protocolUnder(declared: Protocol, { evidence, type }: Resource): Protocol {
  const { terms } = declared;
  const effectsOf = ({ call, position, inside }: CallUse): Effects | undefined => {
    const name = nameOfCallee(call);
    if (position !== "receiver" || inside.length > 0 || membersThat("consumes", terms).includes(name)) return undefined;
    const settling = effectsOfSettling(type, name);
    return settling && [...useIf(membersThat("fails", terms).includes(name)), ...settling];
  };
  // What other callers agree on is intent too.
  const owed = evidence.ground === "agreement" ? owedRegardless(terms) : terms;
  return { ...declared, usage: "exactlyOnce", evidence: { source: "inference", ...evidence }, terms: owed, effectsOf };
}

const owedRegardless = memoize((terms: Terms): Terms =>
  terms.contract.owedOnIntent ? termsOf({ ...terms.contract, owedOnIntent: false }) : terms,
);

function statusesOf(type: ts.Type): Record<string, boolean> {
  const names = tsutils.unionConstituents(type).flatMap((part) => part.getProperties().map(({ name }) => name));
  const telling = names.filter((name) => statuses.whenTrue.test(name) || statuses.whenFalse.test(name));
  return Object.fromEntries(telling.map((name) => [name, statuses.whenTrue.test(name)]));
}

/** Only the release that was shown is known to end the value. Whatever else may end it leaves nothing owed. */
function effectsOn(
  project: Project,
  { evidence: { releaser }, type }: Resource,
  { call, position }: CallUse,
): Effects | undefined {
  if (position === "callee") return undefined;
  const name = nameOfCallee(call);
  if (position !== "receiver") {
    if (releaser.form === "argument" && name === releaser.name) return [CONSUME_REPEATABLY];
    return releases.settling.test(name) || (streams.transfers.test(name) && isStream(type)) ? [DISCHARGE] : undefined;
  }
  const own = releaser.form === "method" ? [releaser.name] : [];
  const fails = failsAfter(project, type, own, call);
  if (own.includes(name)) return [fails ? CONSUME : CONSUME_REPEATABLY];
  const settling = releasesItself(project, type, name, own) ? [DISCHARGE] : effectsOfSettling(type, name);
  return settling || fails ? [...useIf(fails), ...(settling ?? [])] : undefined;
}

/** For a method that may leave nothing to release: by its name, or by failing. */
function effectsOfSettling(type: ts.Type, name: string): Effects | undefined {
  if (releases.settling.test(name) || releases.method.test(name)) return [DISCHARGE];
  const endsByFailing = acquisitions.opening.test(name) || (streams.transfers.test(name) && isStream(type));
  return endsByFailing ? [{ ...DISCHARGE, on: "throw" }] : undefined;
}

function isStream(type: ts.Type): boolean {
  return streams.types.test(type.getSymbol()?.name ?? "") || streams.members.some((name) => type.getProperty(name));
}

/** Whether a method may go on to release its own receiver, as `finish` may by calling `this.close()`. */
function releasesItself(project: Project, type: ts.Type, name: string, own: readonly string[]): boolean {
  const method = methodOf(project, type, name);
  const [release] = own.map((releaser) => methodOf(project, type, releaser));
  if (!method || !release) return false;
  const fields = new Set(methodsRunBy(project, type, release).flatMap((code) => fieldsReleasedBy(project, code)));
  const callsRelease = (code: FunctionNode): boolean =>
    someNode(code, (node) => isCallOnThis(node) && own.includes(nameOfCallee(node)));
  return methodsRunBy(project, type, method).some(
    (code) => callsRelease(code) || fieldsReleasedBy(project, code).some((field) => fields.has(field)),
  );
}
