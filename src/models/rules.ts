/** Turns the rules of a contract into effects. */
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

/** The effect of a use of which nothing more is known. It is an error only for a move-only value that is released. */
export function effectsOfTouching({ isMoveOnly }: Protocol, inside: Path): Effects {
  return useIf(isMoveOnly && inside.length === 0);
}

/** Whether the contract makes all such `uses` of a consumed value an error, with no exception for `name`. */
export function failsByDefault(
  compiled: CompiledContract,
  uses: "methods" | "properties" | "packageFunctions",
  name: string,
): boolean {
  return (compiled.contract.allFailAfter?.includes(uses) ?? false) && !isAllowedAfter(compiled, name);
}
