/** Which calls give a Result that can lose an error. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { isAwaited, isIgnored, unwrapAwait } from "../host/awaits.js";
import { chainLinkAt } from "../host/promises.js";
import { type Call, argumentsOf, isCall, isConstant, nameOfCallee } from "../host/syntax.js";
import { isThenableType } from "../host/types.js";
import { hasOpenResult } from "../host/values.js";
import { AWAITED, type Path } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import type { TrackedPath } from "../protocols/tracked-paths.js";
import { canFail, mayHoldUnloggedError, mayHoldUnseenError } from "./unseen-errors.js";

/** The Result that `call` gives, if it may have to be checked. `isGeneric`: only a type argument makes it a Result. */
export function resultByType(
  context: Context,
  call: Call,
  found: TrackedPath,
  isGeneric: boolean,
): Allocation | undefined {
  const { protocol, path, isLazy } = found;
  const allocation = { protocol, path, isLazy };
  if (isBareConstruction(context, call, found)) return allocation;
  if (isGeneric && isOldResult(context, call, path)) return undefined;
  if (!protocol.compiled.contract.wrapper) return allocation;
  const mayLoseError = (): boolean => mayHoldUnseenError(context, call);
  return canFail(context, found) && !isPlaceholder(context, call, protocol)
    ? { ...allocation, mayLoseError }
    : undefined;
}

/** Whether generic code hands back a Result that was looked up, or that the caller has under a name. */
function isOldResult({ tracked, types }: Context, call: Call, path: Path): boolean {
  if (conventions.lookup.test(nameOfCallee(call))) return true;
  const isNamedResult = (argument: ts.Expression): boolean =>
    !isCall(unwrapAwait(argument)) && tracked.protocolOf(types.exactAt(argument))?.usage === "atLeastOnce";
  return path.length === 0 && argumentsOf(call).some(isNamedResult);
}

/** Whether `call` is `ok(…)` or `err(…)` as a statement, which is nearly always a missing `return`. */
function isBareConstruction({ callees }: Context, call: Call, { protocol }: TrackedPath): boolean {
  const { succeed, fail } = protocol.compiled;
  return isIgnored(call) && (callees.matches(call, succeed) || callees.matches(call, fail));
}

/** Whether `call` is a first value that is there to be overwritten: `let last = err("not tried")`. */
function isPlaceholder({ callees }: Context, call: Call, { compiled }: Protocol): boolean {
  return ts.isVariableDeclaration(call.parent) && !isConstant(call.parent) && callees.matches(call, compiled.fail);
}

/** The Result that `call` gives, where only its shape says that it is one. */
export function resultsByShape(context: Context, call: Call): Allocation[] {
  const { callees, tracked, protocols, types } = context;
  if (!context.inference || ts.isNewExpression(call) || callees.signaturesOf(call).length === 0) return [];
  const type = callees.resultTypeOf(call);
  // A query builder is thenable too, and runs only once it is awaited.
  const promised = types.promisedBy(type) ?? (isAwaited(call) && isThenableType(type) && types.awaited(type));
  const protocol = protocols.ofShape(promised || type);
  if (!protocol || tracked.protocolOf(promised || type) || chainLinkAt(call)) return [];
  const path = promised ? [AWAITED] : [];
  return isHandedBack(context, call)
    ? []
    : [{ protocol, path, mayLoseError: () => mayHoldUnloggedError(context, call) }];
}

/** Whether generic code, such as `cache.get(key)`, only passes on a Result that it kept or was given. */
function isHandedBack(context: Context, call: Call): boolean {
  return hasOpenResult(context, call) && !argumentsOf(call).some((argument) => context.callees.functionAt(argument));
}
