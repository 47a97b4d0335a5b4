/** Which members of a class can reach which of its fields, found in one pass. */
import ts from "typescript";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { accessOf, mentionsWithin } from "./mentions.js";
import { type Unit, fieldsOf, hasModifier, isAccess, isCalled, isUnit, memberOf, nameOf } from "./syntax.js";
import { walkCode } from "./walk.js";

export interface ClassLayout {
  /** The code of an instance. */
  readonly members: readonly Unit[];
  readonly privateFields: ReadonlySet<string>;
  /** The members that name each field of `this`. */
  readonly naming: ReadonlyMap<string, readonly Unit[]>;
  /** The members that call a method of `this`, or use it whole. */
  readonly unbounded: readonly Unit[];
  /** The names that are read from other objects, which may be other instances. */
  readonly reachedFromOutside: ReadonlySet<string>;
}

export const layoutOf = memoize((owner: ts.ClassLikeDeclaration): ClassLayout => {
  const isOfInstance = (node: ts.Node): boolean => !hasModifier(node, ts.SyntaxKind.StaticKeyword);
  const members = (owner.members as readonly ts.Node[]).filter(isUnit).filter(isOfInstance);
  const fields = fieldsOf(owner).filter(isOfInstance);
  const names = new Set(fields.map(nameOf));
  const naming = new Map<string, Unit[]>();
  const unbounded = new Set<Unit>();
  for (const member of members) {
    for (const self of mentionsWithin("this", member)) {
      const access = accessOf(self);
      const name = access && memberOf(access);
      if (name !== undefined && names.has(name) && !isCalled(access ?? self)) record(naming, name, member);
      else unbounded.add(member);
    }
  }
  const reachedFromOutside = new Set<string>();
  walkCode(owner, (node) => {
    if (isAccess(node) && node.expression.kind !== ts.SyntaxKind.ThisKeyword)
      reachedFromOutside.add(memberOf(node) ?? "");
  });
  const privateFields = fields.flatMap((field) => {
    const name = nameOf(field);
    return name?.startsWith("#") || hasModifier(field, ts.SyntaxKind.PrivateKeyword) ? (name ?? []) : [];
  });
  return { members, privateFields: new Set(privateFields), naming, unbounded: [...unbounded], reachedFromOutside };
});

/** The members that name the field come first, since one of them is likely to settle any question about it. */
export function membersReaching({ naming, unbounded }: ClassLayout, field: string): Unit[] {
  return [...new Set([...(naming.get(field) ?? []), ...unbounded])];
}
