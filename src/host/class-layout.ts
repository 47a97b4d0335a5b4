/** An index of a class: its members, and where its code names each of them. It needs no checker. */
import ts from "typescript";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { accessOf, mentionsWithin } from "./mentions.js";
import { graphOwner } from "./promises.js";
import {
  type Unit,
  classOfThis,
  enclosingFunction,
  fieldsOf,
  hasModifier,
  isAccess,
  isCalled,
  isFunctionLiteral,
  isPrivate,
  isUnit,
  isWritten,
  memberOf,
  nameOf,
  thisOwner,
  valueAssignedTo,
  wrapped,
} from "./syntax.js";
import { destinationsOf } from "./values.js";
import { walkCode } from "./walk.js";

interface ClassLayout {
  /** The methods, accessors, constructor and field initialisers of an instance. */
  readonly members: readonly Unit[];
  /** The members by name. Of two accessors, it has the first. */
  readonly named: ReadonlyMap<string, Unit>;
  readonly privateFields: ReadonlySet<string>;
  /** The fields that this class declares, and that nothing but its constructor assigns to. */
  readonly fixedFields: ReadonlySet<string>;
  /** The expressions that refer to each member: `this.socket`, and `socket` after `const { socket } = this`. */
  readonly uses: ReadonlyMap<string, readonly ts.Node[]>;
  /** The members that name each field of `this`. */
  readonly naming: ReadonlyMap<string, readonly Unit[]>;
  /** The members that may reach any field, because they call a method of `this` or pass `this` on. */
  readonly unbounded: readonly Unit[];
  /** The names that are read from other objects, which may be other instances. */
  readonly reachedFromOutside: ReadonlySet<string>;
}

export const layoutOf = memoize((owner: ts.ClassLikeDeclaration): ClassLayout => {
  const isOfInstance = (node: ts.Node): boolean => !hasModifier(node, ts.SyntaxKind.StaticKeyword);
  const members = (owner.members as readonly ts.Node[]).filter(isUnit).filter(isOfInstance);
  const fields = fieldsOf(owner).filter(isOfInstance);
  const names = new Set(fields.flatMap((field) => nameOf(field) ?? []));
  const [uses, naming] = [new Map<string, ts.Node[]>(), new Map<string, Unit[]>()];
  const [unbounded, fixedFields, own] = [new Set<Unit>(), new Set(names), new Set<ts.Node>()];
  for (const member of members) {
    for (const self of mentionsWithin("this", member)) {
      const found = ts.isIdentifier(self) || thisOwner(self) === member ? membersReadFrom(self) : [];
      if (found.length === 0) unbounded.add(member);
      for (const [name, use] of found) {
        record(uses, name, use);
        own.add(use);
        if (names.has(name) && !isCalled(use)) record(naming, name, member);
        else unbounded.add(member);
        if (isWritten(use) && !ts.isConstructorDeclaration(graphOwner(use))) fixedFields.delete(name);
      }
    }
  }
  const reachedFromOutside = new Set<string>();
  walkCode(owner, (node) => isAccess(node) && !own.has(node) && reachedFromOutside.add(memberOf(node) ?? ""));
  return {
    members,
    named: new Map(members.toReversed().map((member) => [nameOf(member) ?? "", member])),
    privateFields: new Set(fields.filter(isPrivate).flatMap((field) => nameOf(field) ?? [])),
    fixedFields,
    uses,
    naming,
    unbounded: [...unbounded],
    reachedFromOutside,
  };
});

/** The members that are read from `object`: directly, or by destructuring. */
function membersReadFrom(object: ts.Node): (readonly [string, ts.Node])[] {
  const access = accessOf(object);
  const name = access && memberOf(access);
  if (access) return name === undefined ? [] : [[name, access]];
  return destinationsOf(object).flatMap(({ name: variable, path: [member] }) =>
    member === undefined
      ? []
      : mentionsWithin(variable.text, enclosingFunction(object)).map((mention) => [member, mention] as const),
  );
}

/** The expressions that a field is declared with, or assigned. */
export function valuesOfField(owner: ts.ClassLikeDeclaration, field: string): ts.Expression[] {
  const { named, uses } = layoutOf(owner);
  const member = named.get(field);
  const initializer = member && ts.isPropertyDeclaration(member) ? member.initializer : undefined;
  return [initializer, ...(uses.get(field) ?? []).map(valueAssignedTo)].filter((value) => value !== undefined);
}

/** Whether a member cannot reach `field`, because all that it does with `this` is to access other data fields. */
export function cannotReachField(member: ts.Node, field: string): boolean {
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

/** The members that may read or write `field`. Those that name it come first, as a search most often ends there. */
export function membersReaching({ naming, unbounded }: ClassLayout, field: string): Unit[] {
  return [...new Set([...(naming.get(field) ?? []), ...unbounded])];
}
