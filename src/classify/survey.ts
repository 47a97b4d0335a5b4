/** Lists, without the checker, the names that a piece of code mentions and the places where it might consume a value. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { memoize } from "./memo.js";
import { type Call, calleeOf, isCall, lastNameOf, textOfName, walk } from "./syntax.js";

/** Mentioned by code that may be tracked whatever names it uses. */
export const WILDCARD = "<any>";
export const DISPOSE = "<dispose>";

export interface Survey {
  /** The names whose types the code's own types can come from. Its local variables add nothing to those. */
  readonly mentions: ReadonlySet<string>;
  readonly calls: readonly Call[];
  /** What `for…of`, a spread or `yield*` iterates. */
  readonly iterated: readonly ts.Expression[];
  /** How often each name occurs. */
  readonly counts: ReadonlyMap<string, number>;
}

const { SyntaxKind } = ts;
const {
  Identifier,
  PrivateIdentifier,
  StringLiteral,
  ComputedPropertyName,
  ForOfStatement,
  SpreadElement,
  YieldExpression,
} = SyntaxKind;
const DECLARES_LOCAL = new Set([SyntaxKind.VariableDeclaration, SyntaxKind.Parameter, SyntaxKind.TypeParameter]);
const NAMES_MEMBER = new Set([
  SyntaxKind.PropertyAccessExpression,
  SyntaxKind.BindingElement,
  SyntaxKind.QualifiedName,
]);
const TAKES_KEY = new Set([SyntaxKind.ElementAccessExpression, SyntaxKind.LiteralType]);

export function survey(roots: readonly (ts.Node | undefined)[], file: ts.SourceFile): Survey {
  const mentions = new Set<string>();
  const [variables, locals] = [new Set<string>(), new Set<string>()];
  const counts = new Map<string, number>();
  const calls: Call[] = [];
  const iterated: ts.Expression[] = [];

  function noteName(node: ts.MemberName): void {
    const { parent, text } = node;
    counts.set(text, (counts.get(text) ?? 0) + 1);
    const isNameOfParent = (parent as ts.NamedDeclaration).name === node && parent.kind !== SyntaxKind.ClassDeclaration;
    if (NAMES_MEMBER.has(parent.kind) && (parent as ts.PropertyAccessExpression).expression !== node)
      mentions.add(text);
    else if (!isNameOfParent || parent.kind === SyntaxKind.ShorthandPropertyAssignment) variables.add(text);
    else if (DECLARES_LOCAL.has(parent.kind)) locals.add(text);
  }

  function noteCall(call: Call): void {
    const name = lastNameOf(calleeOf(call));
    calls.push(call);
    if (name !== undefined && ts.isNewExpression(call)) mentions.add(`new ${name}`);
    // `handlers[key]()` can reach a member without naming it.
    if (name === undefined && ts.isElementAccessExpression(calleeOf(call))) mentions.add(WILDCARD);
  }

  function visit(node: ts.Node): boolean {
    const { kind } = node;
    if (kind === Identifier || kind === PrivateIdentifier) noteName(node as ts.MemberName);
    else if (isCall(node)) noteCall(node);
    else if (kind === StringLiteral && TAKES_KEY.has(node.parent.kind)) mentions.add((node as ts.StringLiteral).text);
    else if (kind === ComputedPropertyName && conventions.disposeMembers.has(textOfName(node) ?? ""))
      mentions.add(DISPOSE);
    else if (kind === ForOfStatement || kind === SpreadElement) iterated.push((node as ts.SpreadElement).expression);
    else if (kind === YieldExpression) {
      const { asteriskToken, expression } = node as ts.YieldExpression;
      if (asteriskToken && expression) iterated.push(expression);
    }
    return kind !== Identifier;
  }

  for (const root of roots) if (root) walk(root, visit);
  // A local in one block may share its name with an import that another block uses.
  for (const name of variables) if (!locals.has(name) || topLevelNames(file).has(name)) mentions.add(name);
  return { mentions, calls, iterated, counts };
}

const topLevelNames = memoize((file: ts.SourceFile): ReadonlySet<string> => {
  const names = new Set<string>();
  walk(file, (node) => {
    const { name, initializer } = node as ts.VariableDeclaration | Partial<ts.VariableDeclaration>;
    if (name && ts.isIdentifier(name)) names.add(name.text);
    const isInside = ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isInterfaceDeclaration(node);
    return (
      !isInside && !ts.isTypeNode(node) && !ts.isExpression(node) && (!initializer || !name || !ts.isIdentifier(name))
    );
  });
  return names;
});

/** The expressions that an argument is, or holds in its literals. */
export function leavesOf(argument: ts.Expression): ts.Expression[] {
  const leaves: ts.Expression[] = [];
  walk(argument, (node) => {
    if (ts.isShorthandPropertyAssignment(node)) leaves.push(node.name);
    else if (ts.isPropertyAssignment(node)) leaves.push(...leavesOf(node.initializer));
    else if (
      ts.isIdentifier(node) ||
      ts.isPropertyAccessExpression(node) ||
      ts.isElementAccessExpression(node) ||
      ts.isCallExpression(node)
    )
      leaves.push(node);
    else
      return (
        !ts.isFunctionLike(node) && !ts.isTypeNode(node) && !ts.isTemplateExpression(node) && !ts.isNewExpression(node)
      );
    return false;
  });
  return leaves;
}
