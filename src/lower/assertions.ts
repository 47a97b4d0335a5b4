/** Lowers an assertion as a branch whose failing arm throws, so that the code after it knows what was asserted. */
import type ts from "typescript";
import { assertions } from "../contracts/names.js";
import { isIgnored } from "../host/awaits.js";
import { type Check, constantOf, truthinessFrom } from "../host/constants.js";
import {
  type Call,
  argumentsOf,
  calleeOf,
  isAccess,
  isCall,
  lastNameOf,
  memberOf,
  nameOfCallee,
  receiverOf,
  unwrap,
} from "../host/syntax.js";
import { branchOnExpression, isComparison, lowerCondition } from "./conditions.js";
import { lowerDiscarded } from "./expressions.js";
import type { Lowering } from "./lowering.js";

/** What an assertion claims: that `subject` passes `check`, or with `isNegated` that it does not. */
interface Claim {
  readonly subject: ts.Expression;
  readonly check: Check;
  readonly isNegated?: boolean;
}

/** Lowers `assert(claim)`, `assert.equal(value, 1)` or `expect(value).toBe(1)`, and tells whether `call` is one. */
export function lowerAssertion(lowering: Lowering, call: Call): boolean {
  const { builder, jumps } = lowering;
  const claim = isIgnored(call) ? claimOf(lowering, call) : undefined;
  if (!claim) return false;
  const { subject, check, isNegated = false } = claim;
  builder.choose(
    (yes, no) => {
      // `expect(a < b).toBe(true)` is `assert(a < b)`.
      const truth = check.kind === "truthy" || isComparison(unwrap(subject)) ? truthinessFrom(check, true) : undefined;
      if (truth === undefined) branchOnExpression(lowering, subject, check, yes, no);
      else lowerCondition(lowering, subject, truth ? yes : no, truth ? no : yes);
    },
    (passes) => {
      if (passes !== isNegated) return;
      for (const message of argumentsOf(call)) if (message !== subject) lowerDiscarded(lowering, message);
      jumps.mayThrow("call", { kind: "call", site: call });
      builder.stop();
    },
  );
  return true;
}

function claimOf({ project }: Lowering, call: Call): Claim | undefined {
  const [name, receiver] = [nameOfCallee(call), receiverOf(call)];
  const isNegated = receiver !== undefined && isAccess(receiver) && memberOf(receiver) === assertions.negation;
  const start = isNegated ? receiver.expression : receiver;
  const isExpected = start !== undefined && isCall(start) && nameOfCallee(start) === assertions.expectation;
  const isAsserted = assertions.functions.test(lastNameOf(receiver ?? calleeOf(call)) ?? "");
  const [subject, wanted] = [...(isExpected ? argumentsOf(start).slice(0, 1) : []), ...argumentsOf(call)];
  if (!subject || !(isExpected || isAsserted)) return undefined;
  if (!receiver || assertions.truthy.test(name)) return { subject, check: { kind: "truthy" }, isNegated };
  if (assertions.falsy.test(name)) return { subject, check: { kind: "truthy" }, isNegated: !isNegated };
  const known = wanted && assertions.equal.test(name) ? constantOf(project, wanted) : undefined;
  return known && { subject, check: { kind: "equals", value: known.value }, isNegated };
}
