/** Code that moves into a function with a name. */
import ts from "typescript";
import { type Edit, type Piece, type Range, insert, rangeOf, replace } from "../edits.js";
import type { Rewrite, Source } from "./source.js";
import {
  bindsThis,
  commaSeparated,
  freshName,
  functionAround,
  hasJSDoc,
  isAssignment,
  isInside,
  isThis,
  isUsing,
  jumpsOutOf,
  leadingAwait,
  nodesIn,
  precede,
  receiversIn,
} from "./syntax.js";

/** `a(() => b)` becomes `const named = () => b; a(named)`, or the same with a function declaration. */
export const namedFunction: Rewrite = (node, source) => {
  if (!ts.isArrowFunction(node) && !ts.isFunctionExpression(node)) return [];
  if (node.name || node.asteriskToken || node.typeParameters || ts.isVariableDeclaration(node.parent)) return [];
  // These evaluate the literal at most once, and in the scope that they stand in.
  const statement = ts.findAncestor(node.parent, (outer) => !ts.isExpression(outer) && !isPartOfStatement(outer));
  if (!statement || !isSimple(statement) || !functionAround(statement) || hasJSDoc(node)) return [];
  const usesReceiver = receiversIn(node.body).length > 0;
  if (usesReceiver && ts.isFunctionExpression(node)) return [];
  if (source.isJavaScript && node.parameters.length > 0) return [];
  // A literal's parameter may be lent by its caller, where that of a named function owns a value of a marked type.
  if (node.parameters.some((it) => source.holdsMarkedType(source.checker.getTypeAtLocation(it)))) return [];

  const { body } = node;
  const name = freshName("named", node);
  const async = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async ? "async " : "";
  // The literal's place gave its parameters their types, so they must now be written out.
  const parameters = node.parameters.map((it) => (it.type || it.initializer ? [it] : [it, source.annotationOf(it)]));
  const signature = ["(", ...commaSeparated(parameters), ")", ...(node.type ? [": ", node.type] : [])];
  const forms: Piece[][] = [[`const ${name} = ${async}`, ...signature, " => ", body, ";"]];
  const block = ts.isBlock(body) ? [body] : ["{ return ", body, "; }"];
  if (!usesReceiver) forms.push([`${async}function ${name}`, ...signature, " ", ...block]);
  return forms.map((form) => [...precede(statement, node, ...form), replace(node, name)]);
};

const isPartOfStatement = (node: ts.Node) =>
  ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node) || ts.isVariableDeclarationList(node);

function isSimple(node: ts.Node): node is ts.Statement {
  return ts.isExpressionStatement(node) || ts.isVariableStatement(node) || ts.isReturnStatement(node);
}

/** Statements move into a local function, which captures all that they name. */
export const helper: Rewrite = (node, source) => runsFrom(node, source).map((run) => localFunction(run, []));

/** The same, but it is given what it can be. */
export const helperWithParameters: Rewrite = (node, source) =>
  runsFrom(node, source).flatMap((run) => {
    const passed = run.locals.filter((use) => canPass(use, run, source));
    return passed.length === 0 ? [] : [localFunction(run, passed.map(parameterFor(source)))];
  });

/** Statements that use `this` move into a private method, which must be given every local that they name. */
export const privateMethod: Rewrite = (node, source) => {
  const member = ts.findAncestor(node, bindsThis);
  if (!member || !ts.isClassElement(member) || !ts.isClassLike(member.parent) || source.isJavaScript) return [];
  if (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static) return [];
  return runsFrom(node, source).flatMap((run) => {
    if (!run.usesThis || !run.locals.every((use) => canPass(use, run, source))) return [];
    // The compiler wants to see a constructor set its fields.
    const setsField = (inner: ts.Node) => isAssignment(inner) && inner.left.getText().startsWith("this.");
    if (ts.isConstructorDeclaration(member) && run.nodes.some(setsField)) return [];
    const { call, signature, body } = partsOf(run, run.locals.map(parameterFor(source)), "this.");
    const head = `\nprivate ${run.isAsync ? "async " : ""}${run.name}${signature} `;
    return [[replace(run, call), insert(member.end, run, head, ...body)]];
  });
};

/** Adjacent statements that do the same in a function of their own, which is called in their place. */
interface Run extends Range {
  readonly name: string;
  readonly nodes: readonly ts.Node[];
  readonly isAsync: boolean;
  readonly usesThis: boolean;
  /** The first use of each name that is declared outside the run, but not at the top level. */
  readonly locals: readonly ts.Identifier[];
}

const longestRun = 3;

function runsFrom(first: ts.Node, source: Source): Run[] {
  if (!ts.isStatement(first) || !ts.isBlock(first.parent) || !functionAround(first)) return [];
  const following = first.parent.statements.filter(({ pos }) => pos >= first.pos).slice(0, longestRun);
  return following.flatMap((last, index) => {
    const statements = following.slice(0, index + 1);
    const own = statements.flatMap((statement) => nodesIn(statement, ts.isFunctionLike));
    const receivers = statements.flatMap(receiversIn);
    if (statements.some((it) => isUsing(it) || jumpsOutOf(it).length > 0) || own.some(ts.isYieldExpression)) return [];
    if (!receivers.every(isThis) || !source.isSelfContained(statements)) return [];
    // To await a helper takes a turn of the microtask queue, so that may only prolong a wait that ends the run.
    const isAsync = own.some(waits);
    if (isAsync && !leadingAwait(last)) return [];

    const nodes = statements.flatMap((statement) => nodesIn(statement));
    const locals = new Map<ts.Node, ts.Identifier>();
    for (const use of nodes.filter(ts.isIdentifier)) {
      const declaration = source.declarationOf(use);
      const isProperty = ts.isPropertyAccessExpression(use.parent) && use.parent.name === use;
      if (!declaration || isProperty || !functionAround(declaration) || isInside(declaration, first, last)) continue;
      if (!locals.has(declaration)) locals.set(declaration, use);
    }
    const name = freshName("helper", first);
    return {
      ...rangeOf(first, last),
      name,
      nodes,
      isAsync,
      usesThis: receivers.length > 0,
      locals: [...locals.values()],
    };
  });
}

function waits(node: ts.Node): boolean {
  if (ts.isVariableDeclarationList(node)) return node.getFirstToken()?.kind === ts.SyntaxKind.AwaitKeyword;
  return ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && !!node.awaitModifier);
}

/**
 * Whether a parameter can stand for the variable, which must have its one value by the time of the call. One of a
 * marked type cannot: it would take the value from the caller, which is a change of meaning.
 */
function canPass(use: ts.Identifier, run: Run, source: Source): boolean {
  const declaration = source.declarationOf(use);
  if (!declaration || !source.isFixed(declaration) || source.isJavaScript) return false;
  // A closure may run before a variable that stands after it, or round it, is set, and so may a hoisted function.
  const statement = run.nodes[0] ?? use;
  const mayRunEarly = ts.findAncestor(
    statement,
    (outer) => ts.isFunctionDeclaration(outer) && outer.pos >= declaration.end,
  );
  if (declaration.end > run.start || mayRunEarly) return false;
  return !source.holdsMarkedType(source.checker.getTypeAtLocation(declaration.name));
}

type Parameter = readonly [name: string, annotation: string];

const parameterFor =
  (source: Source) =>
  (use: ts.Identifier): Parameter => [use.text, source.annotationOf(use)];

function partsOf(run: Run, parameters: readonly Parameter[], receiver = "") {
  return {
    call: `${run.isAsync ? "await " : ""}${receiver}${run.name}(${parameters.map(([name]) => name).join(", ")});`,
    signature: `(${parameters.map((parameter) => parameter.join("")).join(", ")})`,
    body: ["{\n", rangeOf(run), "\n}"],
  };
}

/** An arrow function keeps `this`. Where none is used, the two forms take turns. */
function localFunction(run: Run, parameters: readonly Parameter[]): Edit[] {
  const { call, signature, body } = partsOf(run, parameters);
  const async = run.isAsync ? "async " : "";
  return run.usesThis || run.start % 2 === 0
    ? [replace(run, `const ${run.name} = ${async}${signature} => `, ...body, `;\n${call}`)]
    : [replace(run, `${async}function ${run.name}${signature} `, ...body, `\n${call}`)];
}
