/** The call that may be made on a value's behalf on every way out, whether the work succeeded or not. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { type Consumer, consumersOf } from "./advice.js";
import type { Classifier } from "./classifier.js";
import type { Kind } from "./kinds.js";
import { declarationsOf } from "./member-effects.js";
import { memoize } from "./memo.js";
import { many, named } from "./specifiers.js";
import { hasTag } from "./tags.js";

export interface Release {
  readonly consumer: Consumer;
  /** It takes back the work done, so it is for the paths that fail. */
  readonly undoes: boolean;
  readonly isAsync: boolean;
  /** It is harmless on a consumed value. */
  readonly isRepeatable: boolean;
}

/** Only a name tells `close` from `commit` or `send`, which consume too, and must not follow a failure. */
const RELEASING =
  /^(close|destroy|discard|disconnect|dispose|drop|end|free|releaser?|shutdown|stop|unlock|unsubscribe)(?!\p{Ll})/u;
const UNDOING = /^(abort|cancel|roll[bB]ack)(?!\p{Ll})/u;
const DISPOSABLE_LIB = /\/lib\.es\w+\.disposable\.d\.ts$|\/lib-esnext\/disposable\.d\.ts$/;

const startsWith = (verbs: RegExp, name: string): boolean => verbs.test(name.charAt(0).toLowerCase() + name.slice(1));

export function isUndoing(name: string): boolean {
  return startsWith(UNDOING, name);
}

/** The releases that `variable` supports with no further argument, the most usual first. */
export function releasesOf(classifier: Classifier, kind: Kind, variable: ts.Identifier): Release[] {
  const type = classifier.checker.getTypeAtLocation(variable).getNonNullableType();
  const disposals = kind.rulebook ? [] : [...conventions.disposeMembers];
  const consumers = [...consumersOf(classifier, kind), ...disposals.map((name) => ({ form: "method", name }) as const)];
  return consumers.flatMap((consumer) => {
    const names = consumer.form === "call" ? [variable.text, kind.name] : [consumer.name];
    const undoes = names.some(isUndoing);
    const releases = names.some((name) => startsWith(RELEASING, name) || conventions.disposeMembers.has(name));
    if (consumer.form === "receiverMethod" || !(undoes || releases)) return [];
    const isRepeatable = canRepeat(classifier, kind, consumer);
    if (consumer.form === "function") return { consumer, undoes, isRepeatable, isAsync: false };
    const callee = consumer.form === "call" ? type : typeOfMember(classifier, type, consumer.name);
    const call = callee && plainCallOf(classifier, callee, variable, 0);
    return call ? { consumer, undoes, isRepeatable, ...call } : [];
  });
}

/** The release of a lock that is held on `receiver`. */
export function releaseOn(classifier: Classifier, receiver: ts.Expression, name: string): Release | undefined {
  const method = typeOfMember(classifier, classifier.checker.getTypeAtLocation(receiver), name);
  const call = method && plainCallOf(classifier, method, receiver, 0);
  return call && { consumer: { form: "receiverMethod", name }, undoes: false, isRepeatable: false, ...call };
}

/** How a function that consumes `kind` behaves when it is passed the value alone, if `declaration` is one. */
export function asReleaseFunction(
  classifier: Classifier,
  { rulebook, mark }: Kind,
  declaration: ts.Node,
): { isAsync: boolean } | undefined {
  const isConsumer = rulebook
    ? rulebook.rules.some(
        ({ outcome, callees }) => outcome === "consumes" && classifier.matcher.matches([named(declaration)], callees),
      )
    : declaration.getSourceFile() === mark?.getSourceFile();
  if (!isConsumer || !ts.isFunctionDeclaration(declaration)) return undefined;
  return plainCallOf(classifier, classifier.checker.getTypeAtLocation(declaration), declaration, 1);
}

export const supportsUsing = memoize((program: ts.Program) =>
  program.getSourceFiles().some(({ fileName }) => DISPOSABLE_LIB.test(fileName)),
);

export function isNullable({ checker }: Classifier, expression: ts.Expression): boolean {
  const type = checker.getTypeAtLocation(expression);
  return tsutils
    .unionConstituents(checker.getBaseConstraintOfType(type) ?? type)
    .some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined));
}

export function isThenable({ checker }: Classifier, expression: ts.Expression): boolean {
  return tsutils.isThenableType(checker, expression);
}

export function typeOfMember({ checker, kinds }: Classifier, type: ts.Type, name: string): ts.Type | undefined {
  const member = kinds.memberOf(checker.getApparentType(type), name);
  const isHidden = (declaration: ts.Declaration): boolean =>
    tsutils.isModifierFlagSet(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return member && !member.declarations?.some(isHidden) ? checker.getTypeOfSymbol(member) : undefined;
}

/** A call with just `count` arguments, whose result leaves nothing more to consume. */
function plainCallOf(
  { checker, holdings }: Classifier,
  callee: ts.Type,
  at: ts.Node,
  count: number,
): { isAsync: boolean } | undefined {
  const isOptional = ({ valueDeclaration: parameter }: ts.Symbol): boolean =>
    parameter !== undefined &&
    ts.isParameter(parameter) &&
    (parameter.dotDotDotToken ?? parameter.questionToken ?? parameter.initializer) !== undefined;
  const signature = callee.getCallSignatures().find(({ parameters }) => parameters.slice(count).every(isOptional));
  const result = signature?.getReturnType();
  if (!result || holdings.of(result).length > 0) return undefined;
  return { isAsync: tsutils.isThenableType(checker, at, result) };
}

function canRepeat(classifier: Classifier, kind: Kind, consumer: Consumer): boolean {
  if (consumer.form === "function") return false;
  if (kind.rulebook) {
    return kind.rulebook.rules.some(
      ({ action }) =>
        Boolean(action.repeatable) &&
        (consumer.form === "call"
          ? "call" in action
          : "member" in action && many(action.member).includes(consumer.name)),
    );
  }
  if (consumer.form === "call") return false;
  const { name } = consumer;
  return conventions.disposeMembers.has(name) || hasTag(declarationsOf(classifier, kind, name), "afterConsume");
}
