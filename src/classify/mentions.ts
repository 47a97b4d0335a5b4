/** Where code names each variable, and what it does with it there. Names are not resolved. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { noteSearch } from "./consulted.js";
import { THIS, occurrencesWithin } from "./occurrences.js";
import type { Path } from "./paths.js";
import {
  type Access,
  callTaking,
  calleeOf,
  isAccess,
  isCalled,
  isUnit,
  lastNameOf,
  memberOf,
  unitOf,
  wrapped,
} from "./syntax.js";

/** In source order. */
export function mentionsWithin(name: string, scope: ts.Node): ts.Node[] {
  const unit = isUnit(scope) ? scope : unitOf(scope);
  if (ts.isSourceFile(unit)) noteSearch(unit, name);
  return occurrencesWithin(name, scope).filter(isVariableMention);
}

function isVariableMention(node: ts.Node): boolean {
  const { kind, parent } = node;
  if (kind !== ts.SyntaxKind.Identifier)
    return kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
  if (ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent)) return true;
  if (ts.isTypeQueryNode(parent) || ts.isQualifiedName(parent)) return false;
  return (parent as ts.NamedDeclaration).name !== node && (parent as ts.BindingElement).propertyName !== node;
}

/** A variable or `this`, with the properties that are read from it up to the first call or computed key. */
export interface Chain {
  readonly root: ts.Node;
  readonly name: string;
  readonly path: Path;
  /** The expression that `path` leads to. */
  readonly end: ts.Node;
}

/** The chain that starts at `root`, and goes no further than `limit`. */
export function chainFrom(root: ts.Node, limit?: ts.Node): Chain {
  const path: string[] = [];
  let end = root;
  while (end !== limit) {
    const access = accessOf(end);
    const member = access && !isCalled(access) ? memberOf(access) : undefined;
    if (!access || member === undefined) break;
    path.push(member);
    end = access;
  }
  return { root, name: ts.isIdentifier(root) ? root.text : THIS, path, end };
}

/** Whether `scope` treats the value at the end of `chain` as an array, a set or a map, which no loop uses up. */
export function isUsedAsCollection({ name, path }: Chain, scope: ts.Node): boolean {
  return mentionsWithin(name, scope).some((mention) => {
    const end = endOf(mention, path);
    const access = end && accessOf(end);
    const call = end && callTaking(end);
    const member = access ? memberOf(access) : call && lastNameOf(calleeOf(call));
    return member !== undefined && conventions.collectionMembers.has(member);
  });
}

/** The expression that reads `path` from `root`, if the code goes that way. */
export function endOf(root: ts.Node, path: Path): ts.Node | undefined {
  let end = root;
  for (const step of path) {
    const access = accessOf(end);
    if (!access || memberOf(access) !== step) return undefined;
    end = access;
  }
  return end;
}

export function accessOf(object: ts.Node): Access | undefined {
  const outer = wrapped(object);
  return isAccess(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}
