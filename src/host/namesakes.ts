/** Which mentions of a name must refer to the same thing, so that the checker is asked about only one of them. */
import ts from "typescript";
import { partitionPoint } from "../support/collections.js";
import { cached, memoize } from "../support/memo.js";
import { outlineOf } from "./mentions.js";
import { isJavaScript } from "./syntax.js";

/** A name may mean more in these than the file's outline shows: a type, or a member from another part of a namespace. */
const OPAQUE = new Set([
  ts.SyntaxKind.EnumDeclaration,
  ts.SyntaxKind.ModuleBlock,
  ts.SyntaxKind.WithStatement,
  ts.SyntaxKind.ExpressionWithTypeArguments,
  ts.SyntaxKind.ExportAssignment,
]);

/** A mention that is sure to refer to what `name` does. It may be `name` itself. */
export function representativeOf(name: ts.Identifier): ts.Node {
  const file = name.getSourceFile();
  const isShared = !file.isDeclarationFile && !isJavaScript(file) && name.text !== "arguments";
  return (isShared ? representativesIn(file).get(name) : undefined) ?? name;
}

const representativesIn = memoize((file: ts.SourceFile): ReadonlyMap<ts.Node, ts.Node> => {
  const { mentions, declared } = outlineOf(file);
  const representatives = new Map<ts.Node, ts.Node>();
  for (const [text, namesakes] of mentions) {
    const firsts = new Map<ts.Node, ts.Node>();
    for (const mention of namesakes.filter(isOperand)) {
      const first = cached(firsts, regionOf(mention, declared.get(text) ?? []), () => mention);
      if (first !== mention) representatives.set(mention, first);
    }
  }
  return representatives;
});

/**
 * The region of the tree in which every mention of this name refers to the same thing as `mention`. It reaches up to
 * the nearest node that also contains one of the `declarations`, since a scope contains what it declares.
 */
function regionOf(mention: ts.Node, declarations: readonly ts.Node[]): ts.Node {
  const index = partitionPoint(declarations, ({ pos }) => pos < mention.pos);
  const [before, after] = [declarations[index - 1]?.pos ?? -1, declarations[index]?.pos ?? Infinity];
  for (let part = mention; ; part = part.parent) {
    const { parent } = part;
    if (ts.isSourceFile(parent)) return parent;
    const hasDeclaration = parent.pos <= before || after < parent.end;
    // All of a block sees the same names. The body, the parameters and the decorators of a function do not.
    if (hasDeclaration || OPAQUE.has(parent.kind)) return hasDeclaration && ts.isBlock(parent) ? parent : part;
  }
}

/** Whether `mention` is the name of a value, and not a label, an export or the tag of an element. */
function isOperand(mention: ts.Node): boolean {
  const { parent } = mention;
  const { expression, initializer } = parent as { readonly expression?: ts.Node; readonly initializer?: ts.Node };
  const isPart = ts.isExpression(parent) && !ts.isJsxOpeningLikeElement(parent);
  return ts.isIdentifier(mention) && (isPart || mention === expression || mention === initializer);
}
