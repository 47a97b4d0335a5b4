/**
 * Lowers a closure where it runs, so that its paths, its exceptions and the flags that it sets are those of its caller.
 * That is done for the callbacks of a promise chain, and for a local function that is called on the spot.
 */
import ts from "typescript";
import { testedIn } from "../host/conditions.js";
import { type Known, constantOf } from "../host/constants.js";
import { mentionsWithin } from "../host/mentions.js";
import { chainLinkAt, isInlined } from "../host/promises.js";
import { type FunctionNode, contains, isCall, isFunction, parametersOf, unwrap } from "../host/syntax.js";
import { isThenableType } from "../host/types.js";
import { type Jump, targetOf } from "../ir/graph.js";
import type { Operand, Place, Variable } from "../ir/places.js";
import { lazy } from "../support/memo.js";
import { bindPattern } from "./bindings.js";
import { type Flow, flowInto, waitFor } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { lowerStatement } from "./statements.js";
import { storeParameterProperty } from "./unit.js";

export interface Activation {
  readonly code: FunctionNode;
  readonly given: readonly Partial<Flow>[];
  /** Whether `code` is a promise chain's callback, which takes over its argument. A plain call only shares it. */
  readonly isCallback?: boolean;
  /** Whether the result of `code` is awaited. */
  readonly isAwaited: boolean;
  readonly isDiscarded?: boolean;
  /** The expression that names `code` at the call. */
  readonly name?: ts.Node | undefined;
}

/** How many characters of source inlining may add to a function. Any further call gets a summary instead. */
const MAX_COPIED = 20_000;
/** An owner may inline this many times its own length, on top of `MAX_COPIED`. */
const OWNER_COPIES = 4;

/** The local function that `callee` is or names, if it can be inlined with these arguments. */
export function inlinableAt(
  lowering: Lowering,
  callee: ts.Expression,
  use: "call" | "await" | "chain",
  given: readonly ts.Expression[] = [],
): FunctionNode | undefined {
  const { unit, project, owner } = lowering;
  const method = lowering.memberAt(callee);
  if (typeof method === "object")
    return canCopy(lowering, method, given) && !ts.isAccessor(method) ? method : undefined;
  const code = ts.isSourceFile(unit) && !owner ? undefined : lowering.closureOf(callee)?.code;
  if (!code || !isFunction(code) || !lowering.isLocal(code) || !canCopy(lowering, code, given)) return undefined;
  if (!ts.isArrowFunction(code) && mentionsWithin("this", code).length > 0) return undefined;
  const isFollowed = (argument: ts.Expression, index: number): boolean => {
    const parameter = parametersOf(code)[index];
    if (parameter && lowering.canSubstitute(parameter, argument)) return true;
    // Leave to a summary a callback, whose timing it knows, and a tested flag, which a copy unlinks from the caller's.
    if (lowering.closureOf(argument)) return false;
    if (!parameter || constantOf(project, argument)) return true;
    return ![...testedIn(project, code).keys()].some(
      (input) => typeof input !== "string" && contains(parameter, input),
    );
  };
  return given.every(isFollowed) && (owner ?? project.mayInline(code, use)) ? code : undefined;
}

export function canCopy(lowering: Lowering, code: FunctionNode, given: readonly ts.Expression[]): boolean {
  const whole = lowering.owner?.life?.node;
  return (
    !lowering.activations.has(code) &&
    !code.asteriskToken &&
    lowering.copiedLength + code.end - code.pos <= MAX_COPIED + (whole ? OWNER_COPIES * (whole.end - whole.pos) : 0) &&
    !given.some(ts.isSpreadElement) &&
    !code.parameters.some(({ dotDotDotToken }) => dotDotDotToken) &&
    (ts.isArrowFunction(code) || mentionsWithin("arguments", code).length === 0)
  );
}

export function inline(lowering: Lowering, activation: Activation): Operand {
  const { builder, jumps, activations } = lowering;
  const { code, name } = activation;
  const result = lowering.temporary(code);
  const [outerReturn, outerCall, cleanups] = [lowering.returnFromInlined, builder.call, lowering.cleanups];
  if (!isInlined(code)) {
    lowering.copied.add(code);
    lowering.copiedLength += code.end - code.pos;
  }
  activations.add(code);
  if (activation.isDiscarded) lowering.discardedResults.add(code);
  lowering.cleanups = 0;
  builder.task?.code.push(code);

  lowering.inlinedResults.add(result.place);
  builder.inRegion(() => {
    if (name) builder.call = { name, start: builder.nodes.length, outer: outerCall };
    const [start, variables] = [builder.nodes.length, new Set<Variable>()];
    const done = jumps.labelFor(builder.label({ kind: "boundary", event: "leave", scope: code, variables }));
    bindArguments(lowering, activation);

    const end: Jump = { kind: "end", site: code };
    lowering.returnFromInlined = (expression, site) => {
      if (expression) lowerResult(lowering, expression, result.place, activation.isAwaited ? done.depth : undefined);
      else deliver(lowering, undefined, result.place, site, { value: undefined });
      jumps.jump(done, site === code.body ? end : { kind: "return", site });
    };
    if (ts.isBlock(code.body)) lowerStatement(lowering, code.body);
    lowering.returnFromInlined(ts.isBlock(code.body) ? undefined : code.body, code.body);
    for (const { operation } of builder.nodes.slice(start)) {
      const variable = targetOf(operation)?.variable;
      if (variable?.role === "local" && variable.binding && contains(code, variable.binding)) variables.add(variable);
    }
    builder.place(done.node);
  });
  for (const parameter of code.parameters) lowering.substitutions.delete(parameter);
  activations.delete(code);
  lowering.discardedResults.delete(code);
  [lowering.returnFromInlined, builder.call, lowering.cleanups] = [outerReturn, outerCall, cleanups];
  return result;
}

function bindArguments(lowering: Lowering, { code, given, isCallback }: Activation): void {
  for (const [index, parameter] of parametersOf(code).entries()) {
    const { name, initializer } = parameter;
    const flow = given[index] ?? { known: { value: undefined } };
    if (flow.value && lowering.substitute(parameter, flow.value)) continue;
    if (isCallback || !ts.isIdentifier(name)) bindPattern(lowering, name, flow.source, initializer);
    else {
      const bind = (value: Partial<Flow>): void => {
        lowering.bind({
          kind: "bind",
          form: "argument",
          target: lowering.placeOf(parameter),
          site: name,
          ...value,
        });
      };
      if (initializer && flow.known && flow.known.value === undefined) flowInto(lowering, initializer, bind);
      else bind(flow);
    }
    storeParameterProperty(lowering, parameter);
  }
  for (const { source } of given) if (source?.place.isTemporary) lowering.use("discard", source);
}

/** Lowers an inlined `return` value into `target`. If the call is awaited, `depth` counts the handlers around it. */
function lowerResult(lowering: Lowering, expression: ts.Expression, target: Place, depth: number | undefined): void {
  const { jumps, project, settledCalls } = lowering;
  // A promise that is returned from a `try` settles after its `finally` has run, and is not caught by its `catch`.
  const arms = jumps.depth === depth ? armsOf(expression) : [];
  for (const arm of arms) settledCalls.add(arm);
  flowInto(lowering, expression, ({ source, value, known }) => {
    const node = unwrap(value);
    const hasSettled = depth === undefined || (isCall(node) && settledCalls.has(node));
    const outcome = hasSettled ? source : waitFor(lowering, source, value);
    const isPromise = lazy(() => isThenableType(project.types.exactAt(node)));
    if (depth !== undefined && !(hasSettled && chainLinkAt(node)))
      jumps.mayThrow("await", { kind: "await", site: value }, isPromise, depth);
    deliver(lowering, settled(outcome), target, value, known);
  });
  for (const arm of arms) settledCalls.delete(arm);
}

/** The leaves of nested conditional expressions: `a` and `b` for `c ? a : b`, or else `expression` itself. */
export function armsOf(expression: ts.Expression): ts.Expression[] {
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
