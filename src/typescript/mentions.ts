/** Where a file names each variable. Names are not resolved here. */
import ts from "typescript";
import { partitionPoint, record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { type Access, type Call, isAccess, isCalled, wrapped } from "./syntax.js";
import { walkCode } from "./walk.js";

/** The places in `scope` that read or write a variable of this name, or `this`, in source order. */
export function mentionsWithin(name: string, scope: ts.Node): ts.Node[] {
  const mentions = mentionsIn(scope.getSourceFile()).get(name) ?? [];
  const firstAt = (position: number): number => partitionPoint(mentions, ({ pos }) => pos < position);
  return mentions.slice(firstAt(scope.pos), firstAt(scope.end));
}

const mentionsIn = memoize((file: ts.SourceFile): ReadonlyMap<string, readonly ts.Node[]> => {
  const mentions = new Map<string, ts.Node[]>();
  walkCode(file, (node) => {
    if (isMention(node)) record(mentions, ts.isIdentifier(node) ? node.text : "this", node);
  });
  return mentions;
});

/** Whether `node` is `this`, `super`, or a name that stands for a variable and not for a member or a declaration. */
export function isMention(node: ts.Node): boolean {
  const { kind, parent } = node;
  if (kind !== ts.SyntaxKind.Identifier)
    return kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
  if (ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent)) return true;
  return (parent as ts.NamedDeclaration).name !== node && (parent as ts.BindingElement).propertyName !== node;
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
