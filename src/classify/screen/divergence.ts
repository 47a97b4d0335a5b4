/** Finds, without the checker, the names in some code under which something may be declared never to return. */
import ts from "typescript";
import { isFunctionLiteral, nameOf } from "../syntax.js";
import { positionsOf } from "../text-search.js";

const SIGN = /(?<=(?:\)\s*:|=>)\s*(?:Promise<\s*)?)never\b|\bthrow\b/y;

export function divergingNamesIn(code: ts.Node): string[] {
  const file = code.getSourceFile();
  const text = file.text.slice(code.pos, code.end);
  const words = file.isDeclarationFile ? ["never"] : ["never", "throw"];
  return words
    .flatMap((word) => positionsOf(word, text))
    .flatMap((index) => {
      SIGN.lastIndex = index;
      const node = SIGN.test(text) ? innermostAt(code, code.pos + index) : undefined;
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

function innermostAt(root: ts.Node, position: number): ts.Node {
  const isAround = (node: ts.Node): ts.Node | undefined =>
    node.pos <= position && position < node.end ? node : undefined;
  let node = root;
  for (let child = node.forEachChild(isAround); child; child = node.forEachChild(isAround)) node = child;
  return node;
}
