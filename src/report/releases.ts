/** The call that may be made on a value's behalf on every way out, whether the work succeeded or not. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { finalizers } from "../contracts/suggestions.js";
import { conventions } from "../contracts/standard-library.js";
import { releases } from "../contracts/verbs.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import { memoize } from "../support/memo.js";
import { named } from "../typescript/specifiers.js";
import { type Consumer, consumersOf } from "./advice.js";

export interface Finalizer {
  readonly consumer: Consumer;
  /** It takes back the work done, so it is for the paths that fail. */
  readonly undoes: boolean;
  readonly isAsync: boolean;
}

const DISPOSABLE_LIB = /\/lib\.es\w+\.disposable\.d\.ts$|\/lib-esnext\/disposable\.d\.ts$/;

const startsWith = (verbs: RegExp, name: string): boolean => verbs.test(name.charAt(0).toLowerCase() + name.slice(1));

export function isUndoing(name: string): boolean {
  return startsWith(finalizers.undoing, name);
}

/** A value is inferred from a call that cleans up, whatever that is called, or else from a commit or a rollback. */
export function isReleasing(name: string, { evidence }: Protocol): boolean {
  if (startsWith(finalizers.releasing, name) || conventions.disposeMembers.has(name)) return true;
  if (evidence.source !== "inference" || evidence.ground === "pair") return false;
  return (
    evidence.releaser.form === "call" ||
    (name === evidence.releaser.name && !releases.committing.test(name) && !isUndoing(name))
  );
}

/** The releases that `variable` supports with no further argument, the most usual first. */
export function finalizersOf(context: Context, protocol: Protocol, variable: ts.Identifier): Finalizer[] {
  const type = context.checker.getTypeAtLocation(variable).getNonNullableType();
  const disposals = protocol.isMoveOnly ? [...conventions.disposeMembers] : [];
  const consumers = [
    ...consumersOf(context, protocol),
    ...disposals.map((name) => ({ form: "method", name }) as const),
  ];
  return consumers.flatMap((consumer) => {
    const names = consumer.form === "call" ? [variable.text, protocol.name] : [consumer.name];
    const undoes = names.some(isUndoing);
    if (consumer.form === "receiverMethod" || !(undoes || names.some((name) => isReleasing(name, protocol)))) return [];
    // A value that is owed only where its code shows so, such as a folder, may need options that only that code knows.
    if (consumer.form === "function")
      return protocol.terms.contract.owedOnIntent ? [] : { consumer, undoes, isAsync: false };
    const callee = consumer.form === "call" ? type : typeOfMember(context, type, consumer.name);
    const command = "completedBy" in consumer && callee?.getCallSignatures()[0]?.getReturnType();
    const last = command && consumer.completedBy ? typeOfMember(context, command, consumer.completedBy) : callee;
    const call = last && plainCallOf(context, last, variable, 0);
    return call ? { consumer, undoes, ...call } : [];
  });
}

/** How a function that consumes the value behaves when it is passed the value alone, if `declaration` is one. */
export function asReleaseFunction(
  context: Context,
  protocol: Protocol,
  declaration: ts.Node,
): { isAsync: boolean } | undefined {
  const mark = taggedAt(protocol);
  const isConsumer = !mark
    ? protocol.terms.rules.some(
        ({ outcome, callees }) => outcome === "consumes" && context.matcher.matches([named(declaration)], callees),
      )
    : declaration.getSourceFile() === mark.getSourceFile();
  if (!isConsumer || !ts.isFunctionDeclaration(declaration)) return undefined;
  return plainCallOf(context, context.checker.getTypeAtLocation(declaration), declaration, 1);
}

export const supportsUsing = memoize((program: ts.Program) =>
  program.getSourceFiles().some(({ fileName }) => DISPOSABLE_LIB.test(fileName)),
);

export function isNullable({ checker }: Context, expression: ts.Expression): boolean {
  const type = checker.getTypeAtLocation(expression);
  return tsutils
    .unionConstituents(checker.getBaseConstraintOfType(type) ?? type)
    .some((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Null | ts.TypeFlags.Undefined));
}

export function isThenable({ checker }: Context, expression: ts.Expression): boolean {
  return tsutils.isThenableType(checker, expression);
}

export function typeOfMember({ checker, declarations }: Context, type: ts.Type, name: string): ts.Type | undefined {
  const member = declarations.memberOf(checker.getApparentType(type), name);
  const isHidden = (declaration: ts.Declaration): boolean =>
    tsutils.isModifierFlagSet(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return member && !member.declarations?.some(isHidden) ? checker.getTypeOfSymbol(member) : undefined;
}

/** A call with just `count` arguments, whose result leaves nothing more to consume. */
function plainCallOf(
  { checker, holdings }: Context,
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
