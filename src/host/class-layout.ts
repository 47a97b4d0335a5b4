/** Which members of a class can reach which of its fields, found in one pass. */
import ts from "typescript";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { accessOf, mentionsWithin } from "./mentions.js";
import { hostOf } from "./promises.js";
import {
  type Access,
  type Unit,
  classOfThis,
  fieldsOf,
  hasModifier,
  isAccess,
  isCalled,
  isFunctionLiteral,
  isUnit,
  isWritten,
  memberOf,
  nameOf,
  thisOwner,
  wrapped,
} from "./syntax.js";
import { walkCode } from "./walk.js";

export interface ClassLayout {
  /** The code of an instance. */
  readonly members: readonly Unit[];
  readonly privateFields: ReadonlySet<string>;
  /** Those that are declared here, and that only construction assigns to. */
  readonly fixedFields: ReadonlySet<string>;
  /** Where the code of an instance names each member of `this`. */
  readonly accesses: ReadonlyMap<string, readonly Access[]>;
  /** The same, by the function that they stand in. */
  readonly accessesIn: ReadonlyMap<Unit, readonly Access[]>;
  /** The expressions that stand for each member: `this.socket`, and `socket` after `const { socket } = this`. */
  readonly uses: ReadonlyMap<string, readonly ts.Node[]>;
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
  const [accesses, accessesIn] = [new Map<string, Access[]>(), new Map<Unit, Access[]>()];
  const fixedFields = new Set(fields.flatMap((field) => nameOf(field) ?? []));
  for (const member of members) {
    for (const self of mentionsWithin("this", member)) {
      const access = accessOf(self);
      const name = access && memberOf(access);
      if (name !== undefined && names.has(name) && !isCalled(access ?? self)) record(naming, name, member);
      else unbounded.add(member);
      if (!access || name === undefined || thisOwner(self) !== member) continue;
      record(accesses, name, access);
      record(accessesIn, hostOf(access), access);
      if (isWritten(access) && !ts.isConstructorDeclaration(hostOf(access))) fixedFields.delete(name);
    }
  }
  const reachedFromOutside = new Set<string>();
  walkCode(owner, (node) => {
    if (isAccess(node) && node.expression.kind !== ts.SyntaxKind.ThisKeyword)
      reachedFromOutside.add(memberOf(node) ?? "");
  });
  const privateFields = new Set(fields.filter(isPrivate).flatMap((field) => nameOf(field) ?? []));
  return {
    members,
    privateFields,
    fixedFields,
    accesses,
    uses: accesses,
    accessesIn,
    naming,
    unbounded: [...unbounded],
    reachedFromOutside,
  };
});

/** Whether a member's code only ever names data fields of its own class, and `field` is none of them. */
export function staysClearOf(member: ts.Node, field: string): boolean {
  const { parent } = member;
  if (!isUnit(member) || !ts.isClassLike(parent) || !classOfThis(member)) return false;
  const { naming } = layoutOf(parent);
  return mentionsWithin("this", member).every((self) => {
    const access = accessOf(self);
    const name = access && !isCalled(access) ? memberOf(access) : undefined;
    return name !== undefined && name !== field && naming.has(name);
  });
}

/** The member that `unit` is, or is the value of, as in `stop = () => {}`. */
export function memberRunning(unit: Unit): ts.ClassElement | undefined {
  const member = isFunctionLiteral(unit) ? wrapped(unit).parent : unit;
  return ts.isClassElement(member) && ts.isClassLike(member.parent) ? member : undefined;
}

/** Whether the users of a class cannot name a member. */
export function isHidden(member: ts.Node): boolean {
  return isPrivate(member) || hasModifier(member, ts.SyntaxKind.ProtectedKeyword);
}

function isPrivate(member: ts.Node): boolean {
  return nameOf(member)?.startsWith("#") === true || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
}

/** The members that name the field come first, since one of them is likely to settle any question about it. */
export function membersReaching({ naming, unbounded }: ClassLayout, field: string): Unit[] {
  return [...new Set([...(naming.get(field) ?? []), ...unbounded])];
}
