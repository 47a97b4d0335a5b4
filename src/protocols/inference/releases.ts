/** Recognises the calls that release a value, by their verbs. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { acquisitions, releases } from "../../contracts/verbs.js";
import { handlerAt, isInFinally } from "../../host/handlers.js";
import { accessOf, callOf, mentionsWithin } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  calleeOf,
  isCall,
  nameOf,
  nameOfCallee,
  parametersOf,
  receiverOf,
  wrapped,
} from "../../host/syntax.js";
import { isPrimitive, nonNullable } from "../../host/types.js";
import { outermostOf } from "./destinations.js";
import type { ReleaseCall, Releaser } from "./evidence.js";
import { standingOf } from "./standing.js";

/** A helper may leave the release to this many others in turn. */
const MAX_HELPERS = 2;

/**
 * The release that `value`, any expression, is the subject of: `value.close()`, `value()`, `pool.release(value)`, or a
 * call of a helper that does one of these on its way to a normal end.
 */
export function releaseOf(project: Project, value: ts.Node, helpers = MAX_HELPERS): ReleaseCall | undefined {
  const spelt = spelledReleaseOf(value);
  if (spelt) return isBorneOut(project, value, spelt) ? spelt : undefined;
  const call = helpers > 0 ? callTaking(value) : undefined;
  if (!call || ts.isNewExpression(call) || !isMadeForEffect(call)) return undefined;
  const body = project.callees.bodyOf(call);
  const parameter = body && parametersOf(body)[argumentsOf(call).indexOf(wrapped(value) as ts.Expression)];
  if (!parameter) return undefined;
  for (const mention of mentionsWithin(nameOf(parameter) ?? "", body.body)) {
    const inner = standingOf(mention, body, parameter.name) && releaseOf(project, mention, helpers - 1);
    if (inner && project.scopes.bindingOf(mention as ts.Identifier) === parameter)
      return { call, releaser: inner.releaser };
  }
  return undefined;
}

/** What looks like a release of `value`, before the checker is asked. */
export function spelledReleaseOf(value: ts.Node): ReleaseCall | undefined {
  const link = handlerAt(value)?.kind === "finally" ? callTaking(value) : undefined;
  if (link) return { call: link, releaser: { form: "call" } };
  const access = accessOf(value);
  const call = access ? callOf(access) : (callOf(value) ?? callTaking(value));
  if (!call || !ts.isCallExpression(call) || !isMadeForEffect(call)) return undefined;
  const name = nameOfCallee(call);
  if (access) {
    const isRelease = releases.method.test(name) || (releases.methodInFinally.test(name) && isInFinally(call));
    return isRelease ? { call, releaser: { form: "method", name } } : undefined;
  }
  if (calleeOf(call) === value) {
    const isRelease = call.arguments.length === 0 && (releases.releaser.test(name) || isInFinally(call));
    return isRelease ? { call, releaser: { form: "call" } } : undefined;
  }
  const isRelease = [releases.function, releases.ofHandle, releases.ofFile].some((verbs) => verbs.test(name));
  return isRelease && call.arguments[0] === wrapped(value)
    ? { call, releaser: { form: "argument", name, callee: calleeOf(call) } }
    : undefined;
}

/** Whether the result of `creator` can be what `releaser` releases. A path that is only put together cannot. */
export function canRelease(releaser: Releaser, creator: Call): boolean {
  const isRemoval = releaser.form === "argument" && releases.ofFile.test(releaser.name);
  return !isRemoval || acquisitions.temporaryFile.test(nameOfCallee(creator));
}

/** Whether `type`, or a member of that union, has a method of this name that needs no argument. */
export function hasPlainMethod({ checker, declarations }: Project, type: ts.Type, name: string): boolean {
  return tsutils.unionConstituents(type).some((part) => {
    const member = declarations.memberOf(part, name);
    return member !== undefined && nonNullable(checker.getTypeOfSymbol(member)).getCallSignatures().some(needsNothing);
  });
}

export function needsNothing({ parameters }: ts.Signature): boolean {
  return parameters.every(
    ({ valueDeclaration: parameter }) =>
      !parameter ||
      !ts.isParameter(parameter) ||
      (parameter.dotDotDotToken ?? parameter.questionToken ?? parameter.initializer) !== undefined,
  );
}

function isBorneOut(project: Project, value: ts.Node, { call, releaser }: ReleaseCall): boolean {
  if (releaser.form === "call") return true;
  const { name } = releaser;
  const type = nonNullable(project.types.of(value));
  if (releaser.form === "argument") {
    if (releases.ofHandle.test(name) || releases.ofFile.test(name)) return true;
    // `row.destroy(options)` releases the row, and not the options.
    const receiver = receiverOf(call);
    return !isPrimitive(type) && !(receiver && hasPlainMethod(project, nonNullable(project.types.of(receiver)), name));
  }

  if (releases.committing.test(name) && !type.getProperties().some((member) => releases.undoing.test(member.name)))
    return false;
  // `pool.release(client)` releases the client, and not the pool.
  return argumentsOf(call).length === 0 || hasPlainMethod(project, type, name);
}

/** Whether nothing is computed from a call's result, as something is from that of `range.end()`. */
function isMadeForEffect(call: ts.Expression): boolean {
  const outer = outermostOf(call);
  const { parent } = outer;
  if (ts.isArrayLiteralExpression(parent)) return callTaking(parent) !== undefined && isInFinally(call);
  const isResult = ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  const isUnmistakable = !releases.ambiguous.test(isCall(call) ? nameOfCallee(call) : "");
  return ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || (isResult && isUnmistakable);
}
