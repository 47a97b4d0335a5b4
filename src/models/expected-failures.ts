/** Calls whose failure the code around them expects. */
import ts from "typescript";
import { failureMatcher } from "../contracts/assertions.js";
import { conventions } from "../contracts/standard-library.js";
import { catchAfter } from "../host/handlers.js";
import { accessOf, callTakingFunction } from "../host/mentions.js";
import { type Call, callTaking, calleeOf, lastNameOf, memberOf, rootOf, wrapped } from "../host/syntax.js";

/** Whether a `catch` is there for this one call. */
export function isCaught(call: Call): boolean {
  const guarded = catchAfter(call)?.guarded;
  return guarded !== undefined && (!ts.isBlock(guarded) || guarded.statements.length === 1);
}

/** `expect(call()).rejects…`, `assert.throws(() => call())` */
export function isMeantToFail(call: Call): boolean {
  const { parent } = wrapped(call);
  const assertion = ts.isArrowFunction(parent) ? callTakingFunction(parent) : callTaking(call);
  if (!assertion || !conventions.assertions.has(lastNameOf(rootOf(assertion)) ?? "")) return false;
  const names = [lastNameOf(calleeOf(assertion))];
  for (let link = accessOf(assertion); link; link = accessOf(link)) names.push(memberOf(link));
  return !names.includes("not") && names.some((name) => failureMatcher.test(name ?? ""));
}
