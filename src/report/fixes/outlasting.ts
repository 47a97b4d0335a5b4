/** Whether a use of a value leaves something behind that may need it later: a stream, a generator, a callback. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { dataTypes } from "../../contracts/standard-library.js";
import { isIgnored } from "../../host/awaits.js";
import { isAccess, isAsync, isCall, isCalled, wrapped } from "../../host/syntax.js";
import { scheduleOf } from "../../host/timing.js";
import { nonNullable } from "../../host/types.js";
import type { Invoke } from "../../ir/graph.js";
import { type Noted, UNBORN } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";

/** `isData` stops expanding a type at this many component types, and assumes that it is a large record. */
const MAX_PARTS = 200;

export function mayOutlast(
  context: Context,
  { node: { operation, task }, visit, site }: Noted<"reach" | "enter">,
): boolean {
  // A string value, such as a file path or a URL, lives on in any string that is made from it.
  const isText = tsutils.isTypeFlagSet(nonNullable(context.types.of(site)), ts.TypeFlags.StringLike);
  if (task || isText || operation.kind === "handOn") return true;
  if (operation.kind !== "invoke" && operation.kind !== "access") return false;
  if (operation.kind === "invoke") {
    if (!operation.isAwaited && leavesCallback(context, operation)) return true;
    // A result that is the value itself is followed with it.
    const { target } = operation;
    if (visit.transfer?.next.some((state) => state !== UNBORN && state.holders.some(({ place }) => place === target)))
      return false;
  }
  const result = resultOf(operation.site);
  const isSpent = ts.isForOfStatement(result.parent) || (ts.isAwaitExpression(result) && isIgnored(result));
  if (isSpent) return false;
  const type = isCall(result) ? context.callees.resultTypeOf(result) : context.types.of(result);
  const isReturned = ts.isReturnStatement(result.parent) || ts.isArrowFunction(result.parent);
  return !isData(context, isReturned ? (context.types.awaited(type) ?? type) : type);
}

function leavesCallback(context: Context, { site, closures }: Invoke): boolean {
  return closures.some(({ code, position }) => {
    const schedule = position === "callee" ? undefined : (scheduleOf(context, site, position) ?? "later");
    return schedule !== undefined && (schedule === "later" || schedule === "repeatedly" || isAsync(code));
  });
}

/** The end of the chain that `expression` starts, as `await db("books").delete()` is for `db("books")`. */
function resultOf(expression: ts.Node): ts.Node {
  for (let inner = expression; ; inner = wrapped(inner).parent) {
    const outer = wrapped(inner);
    const { parent } = outer;
    const isArm = ts.isConditionalExpression(parent) && parent.condition !== outer;
    const isLink = isCalled(inner) || (isAccess(parent) && parent.expression === outer);
    if (!isArm && !isLink && !ts.isAwaitExpression(parent)) return outer;
  }
}

/** Whether the type is plain data: neither it nor any member or element of it is callable. */
function isData({ types }: Context, root: ts.Type): boolean {
  const parts = new Set([root]);
  const partsOf = (type: ts.Type): readonly ts.Type[] => {
    if (type.isUnionOrIntersection()) return type.types;
    if (!tsutils.isObjectType(type)) return [];
    if (dataTypes.has(type.getSymbol()?.name ?? "")) return types.argumentsOf(type);
    const element = types.elementOf(type);
    return element ? [element] : types.membersOf(type).map((member) => types.ofSymbol(member));
  };
  for (const type of parts) {
    if (types.isCallable(type)) return false;
    if (parts.size < MAX_PARTS) for (const part of partsOf(type)) parts.add(part);
  }
  return true;
}
