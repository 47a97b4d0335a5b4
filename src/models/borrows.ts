/** Reads `Borrowed<T>` from annotations. To the checker it is just `T`. */
import ts from "typescript";
import type { Project } from "../host/project.js";
import { type Call, isJavaScript } from "../host/syntax.js";
import { parameterTag } from "../host/tags.js";
import { someNode } from "../host/walk.js";
import type { CallUse } from "../protocols/protocol.js";

function isBorrowedType(project: Project, node: ts.TypeNode | undefined, seen = new Set<ts.Node>()): boolean {
  if (!node || seen.has(node)) return false;
  seen.add(node);
  const isInFunctionType = (part: ts.Node): boolean =>
    ts.findAncestor(part, (outer) => (outer === node.parent ? "quit" : ts.isFunctionTypeNode(outer))) !== undefined;
  return someNode(node, (part) => {
    if (!ts.isTypeReferenceNode(part) || isInFunctionType(part)) return false;
    const aliases = project.declarations.at(part.typeName).filter(ts.isTypeAliasDeclaration);
    return aliases.some(
      (alias) =>
        alias.name.text === "Borrowed" ||
        (ts.isTypeReferenceNode(alias.type) && isBorrowedType(project, alias.type, seen)),
    );
  });
}

export function returnsBorrowed(project: Project, declaration: ts.Node | undefined): boolean {
  if (!declaration || !ts.isFunctionLike(declaration) || ts.isJSDocSignature(declaration)) return false;
  return isBorrowedType(project, declaration.type);
}

export function givesView(project: Project, call: Call): boolean {
  return project.callees.signaturesOf(call).some(({ declaration }) => returnsBorrowed(project, declaration));
}

/** A function's borrowed result is a view of its borrowed parameter, and a method's of its receiver. */
export function givesViewOf(project: Project, call: Call, position: CallUse["position"]): boolean {
  if (position === "callee" || !givesView(project, call)) return false;
  return position === "receiver" || passingMode(project, project.callees.parametersAt(call, position)) === "borrows";
}

/** What the declarations of one parameter say about it. Borrowing wins. */
export function passingMode(
  project: Project,
  declarations: readonly ts.ParameterDeclaration[],
): "borrows" | "consumes" | undefined {
  const modes = declarations.map((parameter) =>
    isBorrowedType(project, annotationOf(parameter)) ? "borrows" : parameterTag(parameter),
  );
  return modes.includes("borrows") ? "borrows" : modes.find(Boolean);
}

export function annotationOf(parameter: ts.ParameterDeclaration): ts.TypeNode | undefined {
  return parameter.type ?? (isJavaScript(parameter) ? ts.getJSDocType(parameter) : undefined);
}
