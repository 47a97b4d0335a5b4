/** What the language's own functions do with an argument, whatever its protocol. */
import { AWAITED, ELEMENT, ENTRY, PAYLOAD, afterAwait, isElement, promised } from "../ir/paths.js";
import type { Context } from "../protocols/context.js";
import { DISCHARGE, type Effects, NEVER_THROWS, escapes, inResult, takenOutTo } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { jointly } from "../protocols/terms.js";
import type { Argument } from "./argument-rules.js";

export function byStandardLibrary(
  { callees, contracts }: Context,
  protocol: Protocol,
  { call, index, inside }: Argument,
): Effects | undefined {
  if (callees.onlyLooks(call)) return [];
  if (callees.plays(call, "append")) return [{ kind: "collect", step: ELEMENT }];
  if (callees.plays(call, "insert")) return [{ kind: "collect", step: ENTRY }];
  if (callees.plays(call, "assign") && index > 0)
    return [inside.length === 0 && protocol.isMoveOnly ? { kind: "copy" } : escapes("container")];
  if (index > 0) return undefined;

  if (callees.plays(call, "clone")) return inside.length === 0 ? [{ kind: "copy" }] : [];
  if (callees.plays(call, "adopt")) return [DISCHARGE, inResult(inside)];
  if (callees.plays(call, "identity") || callees.plays(call, "assign")) return [inResult(inside)];
  if (callees.plays(call, "resolve"))
    return inside[0] === AWAITED ? takenOutTo(inside) : [inResult(promised(inside)), NEVER_THROWS];
  const [element, ...rest] = inside;
  if (callees.plays(call, "resolveAll") && element !== undefined && isElement(element)) {
    const path = [AWAITED, element, ...afterAwait(rest)];
    return rest[0] === AWAITED ? takenOutTo(path) : [inResult(path)];
  }
  if (callees.lookUp(call, jointly(contracts).succeed).length === 0) return undefined;
  const isThenable = callees.resultTypeOf(call).getProperty("then") !== undefined;
  return [inResult([...(isThenable ? [AWAITED] : []), PAYLOAD, ...inside]), NEVER_THROWS];
}
