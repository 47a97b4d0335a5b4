/** Chooses the call that releases a value on its behalf, and spells it. */
import ts from "typescript";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { constantOf } from "../../typescript/constants.js";
import {
  type Call,
  argumentsOf,
  calleeOf,
  contains,
  isAwaited,
  isCall,
  isMention,
  isWritten,
  lastNameOf,
  receiverOf,
} from "../../typescript/syntax.js";
import { someNode } from "../../typescript/walk.js";
import { type Finalizer, asReleaseFunction, finalizersOf, isNullable, isReleasing } from "../releases.js";
import { spell } from "../wording.js";
import { referenceTo } from "./imports.js";
import type { LiveRange } from "./live-range.js";
import { canAwaitAt, isDirectlyInFinally } from "./statements.js";
import type { Edit } from "./suggestion.js";

export interface ReleaseCode {
  readonly call: string;
  /** Without its semicolon. */
  readonly statement: string;
  readonly imports: readonly Edit[];
}

/** The release that the code has or, if it has none, the one that the protocol names. */
export function releaseCodeFor(context: Context, range: LiveRange): ReleaseCode | undefined {
  if (range.releases.length === 0) return codeOfProtocol(context, range, false);
  const call = soleReleaseIn(context, range);
  const { statements, variable } = range;
  const covered = { pos: statements[0]?.pos ?? 0, end: statements.at(-1)?.end ?? 0 };
  if (!call || !canStandAfter(context, covered, call, variable)) return undefined;
  const operator = isAwaited(call) ? "await " : ts.isVoidExpression(call.parent) ? "void " : "";
  return { ...guarded(context, range, call.getText(), operator), imports: [] };
}

/** The call that all the releases in the range are, if it may follow a failure too. */
export function soleReleaseIn(
  context: Context,
  { releases, protocol, variable }: Pick<LiveRange, "releases" | "protocol" | "variable">,
): Call | undefined {
  const calls = releases.map(callOf);
  const last = calls.at(-1);
  if (!last || !calls.every((call) => call && isSameCall(context, call, last))) return undefined;
  const callee = calleeOf(last);
  const isOn = (operand: ts.Node | undefined): boolean => releases.some(({ by }) => by.site === operand);
  const names = [lastNameOf(callee) ?? "", ...(isOn(callee) ? [protocol.name] : [])];
  // An argument to the value's own method says how the work went, as in `writer.close("done")`.
  const isToldOutcome = variable && argumentsOf(last).length > 0 && (isOn(callee) || isOn(receiverOf(last)));
  return isDirectlyInFinally(last) || (names.some((name) => isReleasing(name, protocol)) && !isToldOutcome)
    ? last
    : undefined;
}

/** A call that the protocol names, and that needs nothing but the variable. */
export function codeOfProtocol(context: Context, range: LiveRange, undoes: boolean): ReleaseCode | undefined {
  const { protocol, variable } = range;
  if (!variable) return undefined;
  const canAwait = canAwaitAt(variable);
  const operatorFor = ({ isAsync }: Pick<Finalizer, "isAsync">): string =>
    !isAsync ? "" : canAwait ? "await " : "void ";
  const cost = ({ isAsync }: Finalizer): number => Number(isAsync && !canAwait);
  const candidates = finalizersOf(context, protocol, variable).filter((finalizer) => finalizer.undoes === undoes);
  for (const finalizer of candidates.sort((left, right) => cost(left) - cost(right))) {
    const { consumer } = finalizer;
    if (consumer.form !== "function")
      return { ...guarded(context, range, spell(consumer, variable.text), operatorFor(finalizer)), imports: [] };
    const accepts = (declaration: ts.Node): boolean => asReleaseFunction(context, protocol, declaration) !== undefined;
    const reference = referenceTo(context, { name: consumer.name, accepts }, variable);
    const behaviour = reference?.declaration && asReleaseFunction(context, protocol, reference.declaration);
    if (!behaviour) continue;
    const call = `${reference.text}(${variable.text})`;
    return { ...guarded(context, range, call, operatorFor(behaviour)), imports: reference.edits };
  }
  return undefined;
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

/** Whether the call means the same, and compiles, however `covered` is left. */
export function canStandAfter(
  { checker, scopes }: Context,
  covered: ts.ReadonlyTextRange,
  call: Call,
  variable?: ts.Identifier,
): boolean {
  const typeAt = (name: ts.Node): ts.Type => checker.getTypeAtLocation(name).getNonNullableType();
  const isUnsettled = (part: ts.Node): boolean => {
    if (!ts.isIdentifier(part) || !isMention(part))
      return part !== call && (isCall(part) || ts.isAwaitExpression(part));
    const binding = scopes.bindingOf(part);
    if (variable && binding === variable.parent) return typeAt(part) !== typeAt(variable);
    if (binding?.getSourceFile() !== call.getSourceFile()) return false;
    return (
      contains(covered, binding) || scopes.mentionsOf(binding).some((use) => contains(covered, use) && isWritten(use))
    );
  };
  return !someNode(call, isUnsettled);
}

/** Skips the call where the variable holds nothing. */
function guarded(
  context: Context,
  { variable }: LiveRange,
  call: string,
  operator: string,
): Omit<ReleaseCode, "imports"> {
  if (!variable || !isNullable(context, variable)) return { call, statement: operator + call };
  const { text: name } = variable;
  const rest = call.startsWith(name) ? /^!?(?:\??\.|(?=[([]))(.*)/s.exec(call.slice(name.length))?.[1] : undefined;
  // A descriptor may be 0, so the test is not for truth.
  if (rest === undefined) return { call, statement: `if (${name} != null) ${operator}${call}` };
  return { call: `${name}?.${rest}`, statement: `${operator}${name}?.${rest}` };
}
