/** Where code names a variable, and what it does with it there. */
import type ts from "typescript";
import { partitionPoint } from "../support/collections.js";
import { outlineOf } from "./outline.js";
import { type Access, type Call, isAccess, isCalled, wrapped } from "./syntax.js";

/** The places in `scope` that read or write a variable of this name, or `this`, in source order. */
export function mentionsWithin(name: string, scope: ts.Node): ts.Node[] {
  const mentions = outlineOf(scope.getSourceFile()).mentions.get(name) ?? [];
  const firstAt = (position: number): number => partitionPoint(mentions, ({ pos }) => pos < position);
  return mentions.slice(firstAt(scope.pos), firstAt(scope.end));
}

/** The access that reads a member of `object`. */
export function accessOf(object: ts.Node): Access | undefined {
  const outer = wrapped(object);
  return isAccess(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}

/** The call that `callee` is called by. */
export function callOf(callee: ts.Node): Call | undefined {
  return isCalled(callee) ? (wrapped(callee).parent as Call) : undefined;
}
