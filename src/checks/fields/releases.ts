/** Where a class is seen to release what it keeps, and which of its methods end an instance. None of this needs the checker. */
import ts from "typescript";
import { endings } from "../../contracts/lifetimes.js";
import { releases } from "../../contracts/verbs.js";
import { outermostOf } from "../../protocols/inference/destinations.js";
import type { ReleaseCall } from "../../protocols/inference/evidence.js";
import { spelledReleaseOf } from "../../protocols/inference/releases.js";
import { cached, memoize } from "../../support/memo.js";
import { implementationOf } from "../../host/callees.js";
import { isHidden, layoutOf } from "../../host/class-layout.js";
import { accessOf, callOf, mentionsWithin } from "../../host/mentions.js";
import { hostOf } from "../../host/promises.js";
import {
  type FunctionNode,
  argumentsOf,
  contains,
  isAccess,
  isFunctionLiteral,
  isWritten,
  memberOf,
  nameOf,
  receiverOf,
  unitOf,
  unwrap,
} from "../../host/syntax.js";

/** The methods that a user calls to be done with an instance. Any one of them may do the work for the others. */
export const endingsOf = memoize((owner: ts.ClassLikeDeclaration): readonly FunctionNode[] => {
  const isOptional = ({ questionToken, initializer }: ts.ParameterDeclaration): boolean =>
    (questionToken ?? initializer) !== undefined;
  const named = (names: RegExp): FunctionNode[] =>
    layoutOf(owner)
      .members.filter((member) => names.test(nameOf(member) ?? "") && !isHidden(member))
      .flatMap((member) => implementationOf(member) ?? [])
      .filter(({ parameters }) => parameters.every(isOptional));
  return endings.map(named).find(({ length }) => length > 0) ?? [];
});

const releasesByField = memoize<ts.ClassLikeDeclaration, Map<string, readonly ts.Node[]>>(() => new Map());

/** The expressions that stand for what a field holds, or for an entry of it, and that look like being released. */
export function releasesFrom(owner: ts.ClassLikeDeclaration, field: string, isEntry: boolean): readonly ts.Node[] {
  return cached(releasesByField(owner), `${field} ${String(isEntry)}`, () =>
    (layoutOf(owner).accesses.get(field) ?? [])
      .flatMap((access) => (isEntry ? entriesFrom(access) : [access, ...copiesOf(access)]))
      .filter((subject) => spelledReleaseOf(subject)),
  );
}

/** Whether a release shows by itself that there is something to release. A path is closed too, and then drawn. */
export function showsResource(owner: ts.ClassLikeDeclaration, { call, releaser }: ReleaseCall): boolean {
  if (releaser.form !== "method") return true;
  const [unit, receiver] = [hostOf(call), receiverOf(call)];
  if (endingsOf(owner).includes(unit as FunctionNode)) return true;
  const field = receiver && isAccess(receiver) ? memberOf(receiver) : undefined;
  const next = layoutOf(owner)
    .accesses.get(field ?? "")
    ?.find((access) => access.pos >= call.end);
  const isUsedAfter =
    next !== undefined && !isWritten(next) && contains(ts.findAncestor(call, ts.isBlock) ?? call, next);
  return !isUsedAfter && !releases.ambiguous.test(releaser.name);
}

/** In `this.files.splice(0).map((file) => file.close())`, the result of each call, and `file`. */
function entriesFrom(collection: ts.Node): ts.Node[] {
  const found = elementsOf(collection);
  for (let access = accessOf(collection); access;) {
    const call = callOf(access);
    const [callback] = (call ? argumentsOf(call) : []).map(unwrap);
    const parameter = callback && isFunctionLiteral(callback) ? callback.parameters[0] : undefined;
    if (call ?? ts.isElementAccessExpression(access))
      found.push(call ?? access, ...copiesOf(call ?? access), ...elementsOf(call ?? access));
    if (parameter) found.push(...mentionsOfName(parameter.name));
    access = call && accessOf(call);
  }
  return found;
}

/** The mentions of the variable that is given `value`. */
function copiesOf(value: ts.Node): ts.Node[] {
  const { parent } = outermostOf(value);
  return ts.isVariableDeclaration(parent) ? mentionsOfName(parent.name) : [];
}

/** The mentions of the variable of a loop over `value`. */
function elementsOf(value: ts.Node): ts.Node[] {
  const { parent } = outermostOf(value);
  const list = ts.isForOfStatement(parent) ? parent.initializer : undefined;
  return list && ts.isVariableDeclarationList(list)
    ? list.declarations.flatMap(({ name }) => mentionsOfName(name))
    : [];
}

/** Of a pair, it is the second that is the value. */
function mentionsOfName(name: ts.BindingName): ts.Node[] {
  const variable = ts.isArrayBindingPattern(name) ? name.elements[1] : name.parent;
  const text = variable && nameOf(variable);
  return text === undefined ? [] : mentionsWithin(text, unitOf(name));
}
