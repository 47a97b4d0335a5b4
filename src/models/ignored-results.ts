/** Which callbacks return their Result to a caller that ignores it. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { ignoredCallbackTypes, resultNames } from "../contracts/results.js";
import { accessOf, callOf, valueSiteOf } from "../host/mentions.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  callTaking,
  contains,
  enclosingFunction,
  isAccess,
  isConstant,
  memberOf,
  nameOfCallee,
  wrapped,
} from "../host/syntax.js";
import { isPrimitive } from "../host/types.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import { functionBehind, returnsNothing } from "./error-handlers.js";
import { isListedAs, isMapping } from "./results.js";
import { canFail, mayReturnUnseenError } from "./unseen-errors.js";

/** Whether `unit` is a callback whose caller is known to ignore what it returns. */
export function isResultIgnored(context: Context, unit: Unit): boolean {
  const site = valueSiteOf(unit);
  if (!site) return false;
  const call = callTaking(site);
  // A function with a name is reported where it is given, unless the call goes on to make a Result of its own.
  return (site === unit || (call !== undefined && isMapping(context, call))) && isIgnoredCallback(context, site);
}

/** The functions that `call` is given by name and whose Results it is known to ignore, as in `items.forEach(save)`. */
export function resultsIgnoredBy(context: Context, call: Call): { protocol: Protocol; callback: ts.Expression }[] {
  const { tracked, types } = context;
  return argumentsOf(call).flatMap((callback) => {
    if (!(ts.isIdentifier(callback) || isAccess(callback)) || isPrimitive(types.widestOf(callback))) return [];
    const [signature] = types.signaturesOf(types.of(callback));
    const results = signature ? tracked.of(types.resultOf(signature)) : [];
    const lost = results.find((found) => found.protocol.usage === "atLeastOnce" && canFail(context, found));
    if (!lost || isMapping(context, call) || !isIgnoredCallback(context, callback)) return [];
    const code = lost.protocol.compiled.contract.wrapper && functionBehind(context, callback);
    return !code || mayReturnUnseenError(context, code) ? { protocol: lost.protocol, callback } : [];
  });
}

function isIgnoredCallback(context: Context, callback: ts.Expression): boolean {
  const { declarations, matcher, types } = context;
  const call = callTaking(callback);
  if (call && nameOfCallee(call) === "forEach") return true;
  if (call && isMapping(context, call)) return isValueIgnored(context, call);
  const expected = types.expectedAt(callback);
  if (!expected) return false;
  const lineage = (): ts.Node[] => tsutils.unionConstituents(expected).flatMap((part) => declarations.lineageOf(part));
  return returnsNothing(context, expected, ts.TypeFlags.Void) || matcher.matchesAny(lineage(), ignoredCallbackTypes);
}

/** Whether no code reads the success value of `result`, whatever it does with the error. */
function isValueIgnored(context: Context, result: ts.Node): boolean {
  const { callees, scopes } = context;
  const { parent } = wrapped(result);
  if (ts.isAwaitExpression(parent)) return isValueIgnored(context, parent);
  if (ts.isExpressionStatement(parent)) return true;
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent))
    return isResultIgnored(context, enclosingFunction(result));
  if (isConstant(parent) && ts.isIdentifier(parent.name) && !ts.isSourceFile(enclosingFunction(parent)))
    return scopes.mentionsOf(parent).every((mention) => !contains(parent, mention) && isValueIgnored(context, mention));

  const access = accessOf(result);
  const name = (access && memberOf(access)) ?? "";
  if (name === resultNames.error || isListedAs(context, result, name, "successTests", "failureTests")) return true;
  const call = access && callOf(access);
  const [callback] = call ? argumentsOf(call) : [];
  if (!call || !callback) return false;
  if (isListedAs(context, result, name, "errorSeenBy", "errorMappedBy")) return isValueIgnored(context, call);
  const takesValue = resultNames.map.has(name) || resultNames.chain.has(name) || name === resultNames.match;
  const code = takesValue ? callees.functionAt(callback) : undefined;
  return code?.parameters.length === 0;
}
