/** Finds, without the checker, the names in a file under which something may be declared never to return. */
import ts from "typescript";
import { isFunctionLiteral, nameOf } from "../syntax.js";
import { positionsOf } from "../text-search.js";

const SIGN = /(?<=(?:\)\s*:|=>)\s*(?:Promise<\s*)?)never\b|\bthrow\b/y;

export function divergingNamesIn(file: ts.SourceFile): string[] {
  const words = file.isDeclarationFile ? ["never"] : ["never", "throw"];
  return words
    .flatMap((word) => positionsOf(word, file.text))
    .flatMap((index) => {
      SIGN.lastIndex = index;
      const node = SIGN.test(file.text) ? innermostAt(file, index) : undefined;
      // Only for a function literal does the checker infer `never`.
      const diverges =
        node &&
        (ts.isThrowStatement(node) ? isFunctionLiteral(node.parent.parent) : node.kind === ts.SyntaxKind.NeverKeyword);
      const named = diverges
        ? ts.findAncestor(node, (outer) => !ts.isFunctionExpression(outer) && nameOf(outer) !== undefined)
        : undefined;
      return (named && nameOf(named)) ?? [];
    });
}

function innermostAt(file: ts.SourceFile, position: number): ts.Node {
  const isAround = (node: ts.Node): ts.Node | undefined =>
    node.pos <= position && position < node.end ? node : undefined;
  let node: ts.Node = file;
  for (let child = node.forEachChild(isAround); child; child = node.forEachChild(isAround)) node = child;
  return node;
}
