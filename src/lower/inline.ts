/**
 * Lowers a closure where it runs, so that its paths, its exceptions and the flags that it sets are those of its caller.
 * That is done for the callbacks of a promise chain, and for a local function that is called on the spot.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import type { Jump } from "../ir/graph.js";
import type { Operand, Place } from "../ir/places.js";
import { lazy } from "../support/memo.js";
import type { Known } from "../host/constants.js";
import { mentionsWithin } from "../host/mentions.js";
import { chainLinkAt, isInlined } from "../host/promises.js";
import {
  type FunctionNode,
  calleeOf,
  isAssignment,
  isCall,
  isFunction,
  isIncrement,
  lastNameOf,
  parametersOf,
  unwrap,
} from "../host/syntax.js";
import { parameterTag } from "../host/tags.js";
import { isThenableType } from "../host/types.js";
import { someNode } from "../host/walk.js";
import { bindPattern } from "./bindings.js";
import { shortCircuitCheck } from "./conditions.js";
import { flowInto, waitFor } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { lowerStatement } from "./statements.js";

export interface Activation {
  readonly code: FunctionNode;
  readonly argument?: Operand | undefined;
  /** What it returns is waited for. */
  readonly isAwaited: boolean;
  /** The name that it is called by. */
  readonly name?: ts.Node | undefined;
}

/** Copies of named closures may add this many characters to a function. Any further call gets a summary instead. */
const MAX_COPIED = 20_000;

/** The local function that `callee` is or names, if it can be inlined. One that makes something is left to its callers' types. */
export function inlinableAt(
  lowering: Lowering,
  callee: ts.Expression,
  use: "call" | "await" | "chain",
): FunctionNode | undefined {
  const { unit, project, activations } = lowering;
  const code = ts.isSourceFile(unit) ? undefined : lowering.closureOf(callee)?.code;
  if (!code || !isFunction(code) || !lowering.isLocal(code) || activations.has(code) || code.asteriskToken)
    return undefined;
  const hasOwnReceiver =
    !ts.isArrowFunction(code) && ["this", "arguments"].some((name) => mentionsWithin(name, code).length > 0);
  if (
    (code.parameters.length > 0 && (use !== "chain" || hasTerms(code))) ||
    hasOwnReceiver ||
    lowering.copiedLength + code.end - code.pos > MAX_COPIED ||
    someNode(code, keepsCount)
  )
    return undefined;
  const type = project.checker.getSignatureFromDeclaration(code)?.getReturnType();
  const results = (type ? tsutils.unionConstituents(type) : []).map(
    (part) => (use === "call" ? undefined : project.types.promisedBy(part)) ?? part,
  );
  const isPlain = (part: ts.Type): boolean =>
    tsutils.isTypeFlagSet(part, ts.TypeFlags.VoidLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.Never);
  return results.flatMap(tsutils.unionConstituents).every(isPlain) ? code : undefined;
}

/** What a function says of its own parameters, as by `@borrows`, holds only while it is called as one. */
function hasTerms(code: FunctionNode): boolean {
  return code.parameters.some((parameter) => parameterTag(parameter) ?? parameter.dotDotDotToken);
}

/** Path conditions know nothing of counters and sets, by which a closure may tell its first run from its second. */
function keepsCount(node: ts.Node): boolean {
  if (isCall(node)) return conventions.membership.has(lastNameOf(calleeOf(node)) ?? "");
  const operator = isAssignment(node) ? node.operatorToken.kind : ts.SyntaxKind.EqualsToken;
  return isIncrement(node) || (operator !== ts.SyntaxKind.EqualsToken && !shortCircuitCheck(operator));
}

export function inline(lowering: Lowering, activation: Activation): Operand {
  const { builder, jumps, activations } = lowering;
  const { code, argument, name } = activation;
  const result = lowering.temporary(code);
  const [outerReturn, outerCall] = [lowering.returnFromInlined, builder.call];
  if (!isInlined(code)) {
    lowering.copied.add(code);
    lowering.copiedLength += code.end - code.pos;
  }
  activations.add(code);
  builder.task?.code.push(code);

  lowering.inlinedResults.add(result.place);
  builder.inRegion(() => {
    if (name) builder.call = { name, start: builder.nodes.length, outer: outerCall };
    const done = jumps.labelFor(builder.label({ kind: "boundary", event: "leave", scope: code }));
    for (const [index, parameter] of parametersOf(code).entries())
      bindPattern(lowering, parameter.name, index === 0 ? argument : undefined, parameter.initializer);
    if (argument?.place.isTemporary) lowering.use("discard", argument);

    const end: Jump = { kind: "end", site: code };
    lowering.returnFromInlined = (expression, site) => {
      if (expression) lowerResult(lowering, expression, result.place, activation.isAwaited ? done.depth : undefined);
      else deliver(lowering, undefined, result.place, site, { value: undefined });
      jumps.jump(done, site === code.body ? end : { kind: "return", site });
    };
    if (ts.isBlock(code.body)) lowerStatement(lowering, code.body);
    lowering.returnFromInlined(ts.isBlock(code.body) ? undefined : code.body, code.body);
    builder.place(done.node);
  });
  activations.delete(code);
  [lowering.returnFromInlined, builder.call] = [outerReturn, outerCall];
  return result;
}

/** `depth` is the number of handlers around the place where the result is waited for, if it is. */
function lowerResult(lowering: Lowering, expression: ts.Expression, target: Place, depth: number | undefined): void {
  const { jumps, project, settledCalls } = lowering;
  // A promise that is returned from a `try` settles after its `finally` has run, and is not caught by its `catch`.
  const arms = jumps.depth === depth ? armsOf(expression) : [];
  for (const arm of arms) settledCalls.add(arm);
  flowInto(lowering, expression, ({ source, value, known }) => {
    const node = unwrap(value);
    const hasSettled = depth === undefined || (isCall(node) && settledCalls.has(node));
    const outcome = hasSettled ? source : waitFor(lowering, source, value);
    const isPromise = lazy(() => isThenableType(project.checker.getTypeAtLocation(node)));
    if (depth !== undefined && !(hasSettled && chainLinkAt(node)))
      jumps.mayThrow("await", { kind: "await", site: value }, isPromise, depth);
    deliver(lowering, settled(outcome), target, value, known);
  });
  for (const arm of arms) settledCalls.delete(arm);
}

/** The expressions that `expression` may be, by its conditions. */
function armsOf(expression: ts.Expression): ts.Expression[] {
  const node = unwrap(expression);
  return ts.isConditionalExpression(node) ? [node.whenTrue, node.whenFalse].flatMap(armsOf) : [node];
}

export function settled(operand: Operand | undefined): Operand | undefined {
  return operand && { ...operand, isSettled: true };
}

export function deliver(
  { builder }: Lowering,
  source: Operand | undefined,
  target: Place,
  site: ts.Node,
  known?: Known,
): void {
  builder.emit({ kind: "bind", form: "temporary", target, source, site, known, isResult: true });
}
