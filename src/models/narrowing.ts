/** What the outcome of a test says about a tracked value. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { type Check, constantsOfType, passes, tracksNull, truthinessFrom } from "../host/constants.js";
import { type Probe, answerOf, wordOf } from "../host/probes.js";
import { hasTag } from "../host/tags.js";
import { nonNullable } from "../host/types.js";
import { ENTRY, LOCK, PARENT, PAYLOAD, type Path, fitsPath, isElement } from "../ir/paths.js";
import { membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, declarationsOf, isInferred } from "../protocols/protocol.js";
import { LINEAR } from "../protocols/tagged.js";
import { showsFailure } from "./failing-paths.js";
import { isLinearStatus } from "./members.js";
import { wrapperAt } from "./results.js";

/**
 * - `absent`: the tested expression does not hold the value on this branch.
 * - `consumed`, `intact`: a status test says so.
 * - `unclear`: the test may well decide that, but it is not known which way.
 */
export type Verdict = "absent" | "consumed" | "intact" | "unclear" | undefined;

/** A test of `object`, which holds a value of `protocol` at `inside`. */
interface Subject {
  readonly protocol: Protocol;
  readonly object: ts.Node;
  readonly inside: Path;
}

interface MemberCheck {
  readonly member: string;
  readonly isCalled: boolean;
  readonly check: Check;
}

/** What a test of `object.member` or `object.member()` shows. */
export function verdictOfMember(context: Context, subject: Subject, test: MemberCheck, outcome: boolean): Verdict {
  const { protocol, object, inside } = subject;
  const { member, isCalled, check } = test;
  const [step] = inside;
  const truth = truthinessFrom(check, outcome);
  const isFailure = step === PAYLOAD ? showsFailure(wrapperAt(context, object), member, check, outcome) : undefined;
  if (isFailure !== undefined) return isFailure ? "absent" : undefined;
  if ((isElement(step) || step === ENTRY) && conventions.sizes.has(member))
    return truth === false ? "absent" : undefined;
  if (step === PARENT) return undefined;
  if (step === LOCK) {
    const { status, contract } = protocol.compiled;
    // With no type of its own, a contract's status is that of the receiver.
    const whenReleased = (contract.type ? undefined : status.get(member)) ?? polarityOf(member);
    return whenReleased === "unclear" ? undefined : verdictOfStatus(whenReleased, truth);
  }

  const status = inside.length === 0 ? statusOf(context, protocol, member) : undefined;
  if (status === "unclear" && check.kind === "equals" && typeof check.value === "string") {
    const polarity = check.value === LINEAR ? false : polarityOf(check.value);
    return polarity === "unclear" && !isLinearStatus(protocol, member) ? undefined : verdictOfStatus(polarity, outcome);
  }
  if (status !== undefined) return verdictOfStatus(status, truth);
  if (inside.length === 0 && !isCalled && isMissed(check, outcome) && isAlwaysThere(context, protocol, member, check))
    return "absent";
  return verdictOfUnion(context, subject, context.types.of(object), (part) => {
    if (isCalled) return undefined;
    const type = context.types.typeOfMember(part, member);
    const values = type ? constantsOfType(type) : [undefined];
    return values?.some((value) => passes(value, check) === outcome) ?? true;
  });
}

export function verdictOfProbe(context: Context, subject: Subject, probe: Probe, outcome: boolean): Verdict {
  const { callees, types } = context;
  if (probe.kind === "call") {
    const isStatus = subject.inside.length === 0 && hasTag(callees.documentationOf(probe.call), "afterConsume");
    if (isStatus) return verdictOfStatus(polarityOf(wordOf(probe) ?? ""), outcome);
    if (!callees.narrows(probe.call)) return undefined;
  }
  const admits = (part: ts.Type): boolean | undefined => {
    const answer = answerOf(context, probe, part);
    return answer === undefined ? undefined : answer === outcome;
  };
  return verdictOfUnion(context, subject, types.exactAt(subject.object), admits, true);
}

/** Whether this outcome of a check means that the member is missing. */
function isMissed(check: Check, outcome: boolean): boolean {
  if (check.kind === "below") return false;
  return check.kind === "truthy" ? !outcome : outcome && (passes(undefined, check) || passes(null, check));
}

/** Whether a value has `member` whenever it is worth tracking: a method, say, or the `body` that its contract is about. */
function isAlwaysThere(context: Context, { type, compiled }: Protocol, member: string, check: Check): boolean {
  if (membersThat("consumes", compiled).some((name) => name === member || name.startsWith(`${member}.`))) return true;
  const symbol = type && context.types.memberOf(type, member);
  if (!symbol || tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Optional)) return false;
  const declared = context.types.ofSymbol(symbol);
  const isPresent =
    tracksNull(context) &&
    check.kind !== "truthy" &&
    !tsutils.isIntrinsicAnyType(declared) &&
    nonNullable(declared) === declared;
  return isPresent || context.types.isCallable(declared);
}

/** The truth value that `member` has once the value is consumed, if it is a status test. */
function statusOf(context: Context, protocol: Protocol, member: string): boolean | "unclear" | undefined {
  const { contract, status } = protocol.compiled;
  if (!protocol.isMoveOnly && !contract.typesWithMember) return status.get(member);
  const polarity = polarityOf(member);
  if (contract.typesWithMember)
    return polarity !== "unclear" || conventions.statusQuery.test(member) ? polarity : undefined;
  return isLinearStatus(protocol, member) || hasTag(declarationsOf(context, protocol, member), "afterConsume")
    ? polarity
    : undefined;
}

function polarityOf(name: string): boolean | "unclear" {
  if (conventions.consumedStatus.test(name)) return true;
  return conventions.liveStatus.test(name) ? false : "unclear";
}

function verdictOfStatus(whenConsumed: boolean | "unclear", truth: boolean | undefined): Verdict {
  if (whenConsumed === "unclear") return "unclear";
  if (truth === undefined) return undefined;
  return truth === whenConsumed ? "consumed" : "intact";
}

/** Where only some members of a union hold the value, a test that tells the members apart tells whether it is there. */
function verdictOfUnion(
  { tracked, types }: Context,
  { protocol, inside }: Subject,
  type: ts.Type,
  admits: (part: ts.Type) => boolean | undefined,
  isProbed = false,
): Verdict {
  const isNullish = (part: ts.Type): boolean => tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined);
  const holds = (part: ts.Type): boolean => {
    if (inside.length === 0 && !protocol.type) return !isNullish(part);
    if (inside.length === 0 && protocol.type && isInferred(protocol)) {
      const canBeReleased = membersThat("consumes", protocol.compiled).every((name) => types.memberOf(part, name));
      return canBeReleased && tsutils.unionConstituents(protocol.type).includes(part);
    }
    return tracked.of(part).some((own) => own.protocol.compiled === protocol.compiled && fitsPath(inside, own.path));
  };
  const parts = tsutils.unionConstituents(type);
  const holders = parts.filter(holds);
  if (holders.length === 0 || holders.length === parts.length) return undefined;
  const answers = holders.map(admits);
  if (answers.every((answer) => answer === false)) return "absent";
  const isOnlyOptional = parts.every((part) => holders.includes(part) || isNullish(part));
  return answers.includes(undefined) && (isProbed || !isOnlyOptional) ? "unclear" : undefined;
}
