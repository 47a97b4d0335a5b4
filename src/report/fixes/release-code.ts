/** Chooses the call by which a fix releases a value, and writes its code. */
import ts from "typescript";
import { isAwaited } from "../../host/awaits.js";
import { constantOf } from "../../host/constants.js";
import { type Call, argumentsOf, calleeOf, contains, isCall, isMention, isWritten } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { needsNothing } from "../../host/values.js";
import { someNode } from "../../host/walk.js";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { type Consumer, consumerAt, consumersOf, spell, typeOfMember } from "../consumers.js";
import { type Safety, abandonerOf, afterFailureOf, isSafe, safetyOf } from "../failure/safety.js";
import type { LiveRange } from "./live-range.js";
import { canAwaitAt } from "./statements.js";

export interface ReleaseCode {
  readonly call: string;
  /** The call as a statement, with any `await`, `void` or null check, and without its semicolon. */
  readonly statement: string;
  /** Whether a contract or the project's code, and not just the call's name, shows it to be right after a failure. */
  readonly isKnown: boolean;
}

type Written = Pick<ReleaseCode, "isKnown"> & { readonly call: Call };

/** The release that the code has, if it may move to the end of the range. */
export function writtenCode(range: LiveRange): ReleaseCode | undefined {
  const { engine, statements, variable } = range;
  const { call, isKnown = false } = soleReleaseOf(range) ?? {};
  const covered = { pos: statements[0]?.pos ?? 0, end: statements.at(-1)?.end ?? 0 };
  if (!call || !canStandAfter(engine, covered, call, variable)) return undefined;
  const operator = isAwaited(call) ? "await " : ts.isVoidExpression(call.parent) ? "void " : "";
  return { ...guarded(range, call.getText(), operator), isKnown };
}

/** The release call, if all the `releases` make the same call and it is also safe after a failure. */
export function soleReleaseOf({ leak, releases }: Pick<LiveRange, "leak" | "releases">): Written | undefined {
  const calls = releases.map(callOf);
  const [call, last] = [calls.at(-1), releases.at(-1)];
  if (!call || !last || !calls.every((other) => other && isSameCall(leak.solution.problem.engine, other, call)))
    return undefined;
  const safety = safetyOf(leak, consumerAt(last.by));
  return isSafe(safety) ? { call, isKnown: safety === "known" } : undefined;
}

/** A call of the variable, or of one of its methods, that needs no argument and whose safety is `wanted`. */
export function codeOfProtocol(range: LiveRange, wanted: (safety: Safety) => boolean): ReleaseCode | undefined {
  const { engine, leak, variable } = range;
  if (!variable) return undefined;
  const canAwait = canAwaitAt(variable);
  const candidates = [abandonerOf(leak) ?? [], consumersOf(engine, leak.protocol)].flat().flatMap((consumer) => {
    const safety = safetyOf(leak, consumer);
    const call = wanted(safety) && callOn(engine, variable, consumer);
    return call ? { ...call, consumer, safety } : [];
  });
  const best = candidates.find(({ isAsync }) => canAwait || !isAsync) ?? candidates[0];
  if (!best) return undefined;
  const operator = !best.isAsync ? "" : canAwait ? "await " : "void ";
  const isKnown = best.safety === "known" || afterFailureOf(leak) !== undefined;
  const { call, statement } = guarded(range, spell(best.consumer, variable.text), operator);
  // A rollback often fails for the reason that the work did, and must not hide that error.
  const ending = best.safety === "abandons" && best.isAsync ? ".catch(() => undefined)" : "";
  return { call, statement: statement + ending, isKnown };
}

/** Whether `consumer` is async. Nothing unless `variable` supports it with no argument and its result is untracked. */
function callOn(context: Context, variable: ts.Identifier, consumer: Consumer): { isAsync: boolean } | undefined {
  if (consumer.form === "function" || consumer.form === "receiverMethod") return undefined;
  const { tracked, types } = context;
  const type = nonNullable(types.exactAt(variable));
  const callee = consumer.form === "call" ? type : typeOfMember(context, type, consumer.name);
  const [command] = callee ? types.resultsOf(callee) : [];
  const last = command && consumer.completedBy ? typeOfMember(context, command, consumer.completedBy) : callee;
  const signature = last && types.signaturesOf(last).find(needsNothing);
  const result = signature && types.resultOf(signature);
  return result && tracked.of(result).length === 0 ? { isAsync: types.isPromiseLike(variable, result) } : undefined;
}

function callOf({ node: { operation, call }, by }: Noted<"release">): Call | undefined {
  return operation.kind === "invoke" && !operation.callback && !call && !by.isConditional && !by.closure
    ? operation.site
    : undefined;
}

function isSameCall(context: Context, left: Call, right: Call): boolean {
  const isSame = (one: ts.Expression, other: ts.Expression | undefined): boolean => {
    const constant = constantOf(context, one);
    if (!other || one === other) return one === other;
    return constant ? constant.value === constantOf(context, other)?.value : context.scopes.areSame(one, other);
  };
  const partsOf = (call: Call): ts.Expression[] => [calleeOf(call), ...argumentsOf(call)];
  const [ours, theirs] = [partsOf(left), partsOf(right)];
  return (
    isAwaited(left) === isAwaited(right) &&
    ours.length === theirs.length &&
    ours.every((part, index) => isSame(part, theirs[index]))
  );
}

/** Whether `call` can move to just after `covered`: it still compiles, and means the same on every exit. */
export function canStandAfter(
  { scopes, types }: Context,
  covered: ts.ReadonlyTextRange,
  call: Call,
  variable?: ts.Identifier,
): boolean {
  const typeAt = (name: ts.Node): ts.Type => nonNullable(types.exactAt(name));
  const mayDiffer = (part: ts.Node): boolean => {
    if (!ts.isIdentifier(part) || !isMention(part))
      return part !== call && (isCall(part) || ts.isAwaitExpression(part));
    const binding = scopes.bindingOf(part);
    if (variable && binding === variable.parent) return typeAt(part) !== typeAt(variable);
    if (binding?.getSourceFile() !== call.getSourceFile()) return false;
    return (
      contains(covered, binding) || scopes.mentionsOf(binding).some((use) => contains(covered, use) && isWritten(use))
    );
  };
  return !someNode(call, mayDiffer);
}

/** The call and its statement, guarded by `?.` or `!= null` if the variable's type is nullable. */
function guarded({ engine, variable }: LiveRange, call: string, operator: string): Omit<ReleaseCode, "isKnown"> {
  const { types } = engine;
  const isNullish = ({ flags }: ts.Type): boolean => (flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined)) !== 0;
  if (!variable || !types.alternativesOf(types.exactAt(variable)).some(isNullish))
    return { call, statement: operator + call };
  const { text: name } = variable;
  const rest = call.startsWith(name) ? /^!?(?:\??\.|(?=[([]))(.*)/s.exec(call.slice(name.length))?.[1] : undefined;
  // A descriptor may be 0, so the test is not for truth.
  if (rest === undefined) return { call, statement: `if (${name} != null) ${operator}${call}` };
  return { call: `${name}?.${rest}`, statement: `${operator}${name}?.${rest}` };
}
