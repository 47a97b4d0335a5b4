/** What the outcome of a test says about a tracked value. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import type { Classifier } from "./classifier.js";
import { type Check, FALSY, TRUTHY, constantOf, constantsOfType, passes, truthinessFrom } from "./constants.js";
import { wrapperOf } from "./container-effects.js";
import { type Kind, LINEAR } from "./kinds.js";
import { declarationsOf, isLinearStatus } from "./member-effects.js";
import { ENTRY, PAYLOAD, type Path, fitsPath, isElement } from "./paths.js";
import { showsFailure } from "./results.js";
import { calleeOf, isAccess, lastNameOf, unwrap } from "./syntax.js";
import { hasTag } from "./tags.js";

/**
 * - `absent`: the tested expression does not hold the value on this branch.
 * - `consumed`, `intact`: a status test says so.
 * - `unclear`: the test may well decide that, but it is not known which way.
 */
export type Verdict = "absent" | "consumed" | "intact" | "unclear" | undefined;

/** A test of `object`, which holds a value of `kind` at `inside`. */
interface Subject {
  readonly kind: Kind;
  readonly object: ts.Node;
  readonly inside: Path;
}

/** For `object.member` or `object.member()` put to `check`. */
export function verdictOfMember(
  classifier: Classifier,
  subject: Subject,
  member: string,
  check: Check,
  outcome: boolean,
): Verdict {
  const { kind, object, inside } = subject;
  const [step] = inside;
  const truth = truthinessFrom(check, outcome);
  if (step === PAYLOAD && showsFailure(wrapperOf(classifier, object), member, check, outcome)) return "absent";
  if ((isElement(step) || step === ENTRY) && conventions.sizes.has(member))
    return truth === false ? "absent" : undefined;

  const status = inside.length === 0 ? statusOf(classifier, kind, member) : undefined;
  if (status === "unclear" && check.kind === "equals" && typeof check.value === "string") {
    const polarity = check.value === LINEAR ? false : polarityOf(check.value);
    return polarity === "unclear" && !isLinearStatus(kind, member) ? undefined : verdictOfStatus(polarity, outcome);
  }
  if (status !== undefined) return verdictOfStatus(status, truth);
  return verdictOfUnion(classifier, subject, (part) => {
    const property = classifier.checker.getPropertyOfType(part, member);
    const type = property && classifier.checker.getTypeOfSymbol(property);
    if (type?.getCallSignatures().length) return undefined;
    const values = type ? (constantsOfType(classifier.checker, type) ?? [TRUTHY, FALSY]) : [undefined];
    const isVague = check.kind === "equals" && values.includes(FALSY);
    return isVague || values.some((value) => passes(value, check) === outcome);
  });
}

/** For `typeof`, `instanceof`, `in`, or a function that is given `object`. */
export function verdictOfProbe(
  classifier: Classifier,
  subject: Subject,
  probe: ts.Expression,
  outcome: boolean,
): Verdict {
  if (ts.isCallExpression(probe)) {
    const isStatus = subject.inside.length === 0 && hasTag(classifier.callees.documentationOf(probe), "afterConsume");
    if (isStatus) return verdictOfStatus(polarityOf(lastNameOf(calleeOf(probe)) ?? ""), outcome);
    const [signature] = classifier.callees.signaturesOf(probe);
    if (!signature || !classifier.checker.getTypePredicateOfSignature(signature)) return undefined;
  }
  return verdictOfUnion(classifier, subject, (part) => {
    const answer = answerOf(classifier, probe, part);
    return answer === undefined ? undefined : answer === outcome;
  });
}

/** The truth value that `member` has once the value is consumed, if it is a status test. */
function statusOf(classifier: Classifier, kind: Kind, member: string): boolean | "unclear" | undefined {
  const contract = kind.rulebook?.contract;
  if (contract && !contract.typesWithMember)
    return Object.hasOwn(contract.status ?? {}, member) ? contract.status?.[member] : undefined;
  const polarity = polarityOf(member);
  if (contract) return polarity !== "unclear" || conventions.statusQuery.test(member) ? polarity : undefined;
  return isLinearStatus(kind, member) || hasTag(declarationsOf(classifier, kind, member), "afterConsume")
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
  { checker, types, holdings }: Classifier,
  { object, inside }: Subject,
  admits: (part: ts.Type) => boolean | undefined,
): Verdict {
  const isProbed = !isAccess(object.parent);
  const parts = tsutils.unionConstituents(isProbed ? checker.getTypeAtLocation(object) : types.of(object));
  const holders = parts.filter((part) => holdings.of(part).some(({ path }) => fitsPath(inside, path)));
  if (holders.length === 0 || holders.length === parts.length) return undefined;
  const answers = holders.map(admits);
  if (answers.every((answer) => answer === false)) return "absent";
  const isOnlyOptional = parts.every(
    (part) => holders.includes(part) || tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined),
  );
  return answers.includes(undefined) && (isProbed || !isOnlyOptional) ? "unclear" : undefined;
}

/** Whether `probe` is true of a value of type `part`. */
function answerOf(classifier: Classifier, probe: ts.Expression, part: ts.Type): boolean | undefined {
  const { checker, kinds } = classifier;
  if (!ts.isBinaryExpression(probe)) return undefined;
  if (probe.operatorToken.kind === ts.SyntaxKind.InKeyword) {
    const key = constantOf(classifier, probe.left)?.value;
    return typeof key === "string" ? checker.getPropertyOfType(part, key) !== undefined : undefined;
  }
  if (probe.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword) {
    const lineage = (part.getSymbol()?.declarations ?? []).flatMap((own) => [own, ...kinds.ancestorsOf(own)]);
    const tested = kinds.declarationsAt(probe.right);
    if (tested.some((declaration) => lineage.includes(declaration))) return true;
    return tested.some((declaration) => kinds.ancestorsOf(declaration).some((base) => lineage.includes(base)))
      ? undefined
      : false;
  }
  const name = constantOf(classifier, ts.isTypeOfExpression(unwrap(probe.left)) ? probe.right : probe.left)?.value;
  return name === (part.getCallSignatures().length > 0 ? "function" : "object");
}
