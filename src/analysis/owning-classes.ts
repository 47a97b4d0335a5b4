/** Classes that keep a linear value in a field. */
import ts from "typescript";
import { consult } from "../classify/consulted.js";
import type { Kind } from "../classify/kinds.js";
import type { Path } from "../classify/paths.js";
import type { Product } from "../classify/products.js";
import { thisOwner } from "../classify/scope.js";
import { type Unit, calleeOf, fieldsOf, hasModifier, isAccess, isUnit, memberOf, nameOf } from "../classify/syntax.js";
import { someNode } from "../classify/walk.js";
import type { Engine } from "./engine.js";
import { isOwn } from "./freshness.js";
import { originAt, ownedOrigins } from "./owned-origins.js";
import { type Outcome, type Summary, fieldOf, followToExits, outcomeOf, summaryOf } from "./summaries.js";

/** Whether `unit` stores at `path` in a private field whose class never consumes it or hands it out. */
export function isNeverConsumed(engine: Engine, unit: Unit, kind: Kind, path: Path): boolean {
  const owner = thisOwner(unit).parent as ts.Node | undefined;
  const [field] = path;
  if (!owner || !ts.isClassLike(owner) || field === undefined || !isPrivate(owner, field)) return false;
  const reachesOtherInstance = (node: ts.Node): boolean =>
    isAccess(node) && memberOf(node) === field && node.expression.kind !== ts.SyntaxKind.ThisKeyword;
  // The members that name the field are the likely ones to consume it, and the first that does settles the matter.
  const isSilent = (member: Unit): number => Number(!member.getText().includes(field));
  const members = membersOf(owner).sort((left, right) => isSilent(left) - isSilent(right));
  return (
    !someNode(owner, reachesOtherInstance) &&
    members.every((member) => onlyLends(summaryOfField(engine, member, kind, path))) &&
    [...new Set([unit, ...members])].every((member) => leavesWhatItStores(engine, member, kind, path))
  );
}

/** A summary follows the value that a field holds on entry, and misses what becomes of one that is stored later. */
function leavesWhatItStores(engine: Engine, unit: Unit, kind: Kind, [field = "", ...inside]: Path): boolean {
  const graph = engine.graphOf(unit);
  const target = graph.placeOf("this").child(field);
  return (graph.mentions.get(target.variable) ?? []).every((node) => {
    const { operation } = node;
    if (operation.kind !== "bind" || operation.target !== target || !operation.source) return true;
    const places = [target, operation.source.place].filter((place) => !place.isTemporary);
    const origin = originAt(
      kind,
      node,
      operation.site,
      places.map((place) => place.at(inside)),
      true,
    );
    return followToExits({ engine, graph, origin }).exits.every(({ state }) => isLent(outcomeOf(state)));
  });
}

/** The values that a new instance carries because its construction made them, or was given them to own. */
export function fieldsOwnedBy(engine: Engine, construction: ts.NewExpression): readonly Product[] {
  const { classifier } = engine;
  const owner = classifier.kinds.declarationsAt(calleeOf(construction)).find(ts.isClassLike);
  if (!owner || owner.getSourceFile().isDeclarationFile) return [];
  if (classifier.holdings.kindOf(classifier.callees.resultTypeOf(construction))) return [];
  return engine.fixpoint.ask<readonly Product[]>(owner, "fields", () => ({
    least: [],
    fallback: [],
    answer: () => storedDuringConstruction(engine, owner),
    digest: (products) => JSON.stringify(products.map(({ path }) => path)),
  }));
}

function storedDuringConstruction(engine: Engine, owner: ts.ClassLikeDeclaration): Product[] {
  const constructing = membersOf(owner).filter(
    (member) => ts.isConstructorDeclaration(member) || ts.isPropertyDeclaration(member),
  );
  const stored = constructing.flatMap((unit) => {
    const owed = ownedOrigins(engine, unit).filter(
      ({ kind, state, provenance }) => kind.discipline === "linear" && state.isOwed && isOwn(provenance()),
    );
    return owed.flatMap((origin) => {
      const graph = engine.graphOf(unit);
      const exits = followToExits({ engine, graph, origin }).exits.filter(({ channel }) => channel === "return");
      const path = exits[0] && fieldOf(unit, exits[0].state);
      return path && exits.every(({ state }) => outcomeOf(state).fate === "kept")
        ? [{ unit, kind: origin.kind, path }]
        : [];
    });
  });
  // A field that nothing consumes is reported once, where it is stored, and not at every `new`.
  return stored.filter(
    ({ unit, kind, path }) =>
      !isNeverConsumed(engine, unit, kind, path) &&
      constructing.every((other) => other === unit || onlyLends(summaryOfField(engine, other, kind, path))),
  );
}

function membersOf(owner: ts.ClassLikeDeclaration): Unit[] {
  return (consult(owner).members as readonly ts.Node[])
    .filter(isUnit)
    .filter((member) => !hasModifier(member, ts.SyntaxKind.StaticKeyword));
}

function summaryOfField(engine: Engine, unit: Unit, kind: Kind, path: Path): Summary {
  return summaryOf(engine, { unit, input: "this", path, kind, isConsumed: false });
}

function onlyLends({ returns, throws }: Summary): boolean {
  return [...returns, ...throws].every(isLent);
}

function isLent({ fate, result }: Outcome): boolean {
  return fate === "kept" && !result;
}

function isPrivate(owner: ts.ClassLikeDeclaration, field: string): boolean {
  return fieldsOf(owner).some(
    (node) =>
      nameOf(node) === field &&
      !hasModifier(node, ts.SyntaxKind.StaticKeyword) &&
      (field.startsWith("#") || hasModifier(node, ts.SyntaxKind.PrivateKeyword)),
  );
}
