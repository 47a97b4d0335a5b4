/** What the code around a call expects of it: that it fails, or that an earlier one has. */
import ts from "typescript";
import { assertions } from "../contracts/names.js";
import { catchAfter, handlerAt } from "../host/handlers.js";
import { accessOf, callTakingFunction, valueSiteOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import {
  type Call,
  callTaking,
  calleeOf,
  enclosingFunction,
  isCall,
  lastNameOf,
  memberOf,
  nameOfCallee,
  receiverOf,
  rootOf,
  wrapped,
} from "../host/syntax.js";
import { someNode } from "../host/walk.js";

/** Whether a `catch` is there for this one call. */
export function isCaught(call: Call): boolean {
  const guarded = catchAfter(call)?.guarded;
  return guarded !== undefined && (!ts.isBlock(guarded) || guarded.statements.length === 1);
}

/** `try { await engine.close() } catch { engine.kill() }`: the call is made because a release did not succeed. */
export function followsFailedRelease({ scopes }: Project, call: Call, releasers: readonly string[]): boolean {
  const receiver = receiverOf(call);
  const isRelease = (node: ts.Node): boolean => {
    const other = isCall(node) && releasers.includes(nameOfCallee(node)) ? receiverOf(node) : undefined;
    return receiver !== undefined && other !== undefined && scopes.areSame(other, receiver);
  };
  const handlesRelease = (node: ts.Node): boolean => {
    const handler = handlerAt(node);
    if (handler?.kind !== "catch") return false;
    const attempt = ts.isBlock(handler.guarded) ? handler.guarded.statements.at(-1) : handler.guarded;
    return attempt !== undefined && someNode(attempt, isRelease);
  };
  return ts.findAncestor(call, handlesRelease) !== undefined;
}

/** `expect(call()).rejects…`, `assert.throws(() => call())` */
export function isMeantToFail(call: Call): boolean {
  const { parent } = wrapped(call);
  const assertion = ts.isArrowFunction(parent) ? callTakingFunction(parent) : callTaking(call);
  if (!assertion || !isAssertion(assertion)) return false;
  const names = [lastNameOf(calleeOf(assertion))];
  for (let link = accessOf(assertion); link; link = accessOf(link)) names.push(memberOf(link));
  return !names.includes(assertions.negation) && names.some((name) => assertions.failing.test(name ?? ""));
}

/** A test of a class's own guard: `expect(() => journal.append("late")).toThrow()`. */
export function isInAssertion(call: Call): boolean {
  const asserts = (outer: ts.Node): boolean => ts.isCallExpression(outer) && outer !== call && isAssertion(outer);
  return [call, valueSiteOf(enclosingFunction(call))].some((site) => ts.findAncestor(site, asserts));
}

/** Whether `expression` is an argument of a test's assertion. */
export function isAsserted(expression: ts.Node): boolean {
  const call = callTaking(expression);
  return call !== undefined && isAssertion(call);
}

function isAssertion(call: Call): boolean {
  const name = lastNameOf(rootOf(call)) ?? "";
  return name === assertions.expectation || assertions.functions.test(name);
}
