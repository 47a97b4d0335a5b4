/**
 * What a value gives that can still reach it, as a page can reach its browser. The value is followed in a ghost place
 * under its offspring, so that whoever is handed the page is handed the browser.
 */
import { AWAITED, PARENT } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import { type Effects, inResult } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import type { Call } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";

/** Where the result of `member`, called on the value or on its offspring, holds the value. */
export function effectsOfDeriving(context: Context, protocol: Protocol, member: string, call: Call): Effects {
  if (!protocol.compiled.contract.reachableThrough?.includes(member)) return [];
  const result = nonNullable(context.callees.resultTypeOf(call));
  const resolved = context.types.promisedBy(result);
  const isValueItself = context.tracked.protocolOf(resolved ?? result) === protocol;
  return [inResult([...(resolved ? [AWAITED] : []), ...(isValueItself ? [] : [PARENT])])];
}
