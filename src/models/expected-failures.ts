/** Calls whose failure the code around them expects. */
import ts from "typescript";
import { failureMatcher } from "../contracts/assertions.js";
import { conventions } from "../contracts/standard-library.js";
import { accessOf } from "../typescript/mentions.js";
import { type Call, callTaking, calleeOf, lastNameOf, memberOf, rootOf, wrapped } from "../typescript/syntax.js";

/** `call().catch(…)`, or a `try` that is there for this one call. */
export function isCaught(call: Call): boolean {
  const access = accessOf(call);
  if (access) return memberOf(access) === "catch";
  const statement = ts.findAncestor(call, ts.isStatement);
  const block = statement?.parent;
  if (!block || !ts.isBlock(block) || !ts.isTryStatement(block.parent)) return false;
  return block.parent.tryBlock === block && block.statements.length === 1 && block.parent.catchClause !== undefined;
}

/** `expect(call()).rejects…`, `assert.throws(() => call())` */
export function isMeantToFail(call: Call): boolean {
  const { parent } = wrapped(call);
  const assertion = callTaking(ts.isArrowFunction(parent) ? parent : call);
  if (!assertion || !conventions.assertions.has(lastNameOf(rootOf(assertion)) ?? "")) return false;
  const names = [lastNameOf(calleeOf(assertion))];
  for (let link = accessOf(assertion); link; link = accessOf(link)) names.push(memberOf(link));
  return !names.includes("not") && names.some((name) => failureMatcher.test(name ?? ""));
}
