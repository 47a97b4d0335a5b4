/** Turns the rules of a protocol's terms into effects. */
import { type Call, argumentsOf } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import { type CompiledContract, type Rule, isAllowedAfter } from "../protocols/compiled-contract.js";
import { CONSUME, CONSUME_REPEATABLY, DISCHARGE, type Effects, NEVER_THROWS, useIf } from "../protocols/effects.js";
import type { Protocol } from "../protocols/protocol.js";
import { isCaught, isMeantToFail } from "./expected-failures.js";

/** The combined effect of the rules that apply to one use, if any do. */
export function effectsOfRules(rules: readonly Rule[], call?: Call): Effects | undefined {
  const [first] = rules;
  if (!first) return undefined;
  const isRefused =
    rules.some(({ outcome }) => outcome === "fails") || (first.outcome === "consumes" && !isRepeatable(first, call));
  const fails = isRefused && !(call && isMeantToFail(call));
  const { onlyIfReturns, neverThrows } = first.action;
  if (first.outcome !== "consumes") return [...useIf(fails), ...(first.outcome === "handsOver" ? [DISCHARGE] : [])];
  const release = fails ? CONSUME : CONSUME_REPEATABLY;
  return [onlyIfReturns ? { ...release, on: "return" } : release, ...(neverThrows ? [NEVER_THROWS] : [])];
}

function isRepeatable({ action: { repeatable = false } }: Rule, call: Call | undefined): boolean {
  if (repeatable === "withoutArguments") return !call || argumentsOf(call).length === 0;
  return repeatable === "ifCaught" ? call !== undefined && isCaught(call) : repeatable;
}

/** What naming the value does, where nothing more is known. Only a move-only one may not be touched once released. */
export function effectsOfTouching({ isMoveOnly }: Protocol, inside: Path): Effects {
  return useIf(isMoveOnly && inside.length === 0);
}

export function failsLikeAll(
  compiled: CompiledContract,
  uses: "methods" | "properties" | "packageFunctions",
  name: string,
): boolean {
  return (compiled.contract.allFailAfter?.includes(uses) ?? false) && !isAllowedAfter(compiled, name);
}
