/** A second name for something, or another name in place of its own. */
import ts from "typescript";
import { type Edit, insert, rangeOf, replace } from "../edits.js";
import type { Rewrite, Source } from "./source.js";
import { freshName, functionAround, hasJSDoc, isInside, isThis, leadingAwait, precede, receiversIn } from "./syntax.js";

/** `const a = b;` becomes `const first = b; const a = first;`. */
export const firstName: Rewrite = (node) => {
  if (!ts.isVariableStatement(node) || !functionAround(node) || hasJSDoc(node)) return [];
  const [declaration] = node.declarationList.declarations;
  if (!declaration?.initializer || !ts.isIdentifier(declaration.name)) return [];
  const { name, type, initializer } = declaration;
  const first = freshName("earlier", node);
  const annotation = type ? [": ", type] : [];
  return [
    [...precede(node, name, `const ${first}`, ...annotation, " = ", initializer, ";"), replace(initializer, first)],
  ];
};

/** `const second = a;` follows the declaration of `a`, and the last statement that uses `a` uses that instead. */
export const secondName: Rewrite = (node, source) => {
  if (!source.isFixed(node) || !ts.isIdentifier(node.name) || ts.isBindingElement(node)) return [];
  const { name } = node;
  const scope = ts.isParameter(node) ? (node.parent as ts.FunctionLikeDeclaration).body : node.parent.parent.parent;
  if (!scope || !ts.isBlock(scope) || !(ts.isParameter(node) || ts.isVariableStatement(node.parent.parent))) return [];
  const next = scope.statements.find(({ pos }) => pos >= node.end);
  const last = scope.statements.findLast((statement) => source.usesOf(node).some((use) => isInside(use, statement)));
  // A function declaration is hoisted, so it may run before the second name has its value.
  if (!next || !last || last.pos < next.pos || ts.isFunctionDeclaration(last)) return [];

  const uses = source.usesOf(node).filter((use) => isInside(use, last));
  const isNarrowed = uses[0] && source.annotationOf(uses[0]) !== source.annotationOf(name);
  const second = freshName("other", node);
  if (isNarrowed) return [];
  return [[...precede(next, name, `const ${second} = ${name.text};`), ...uses.map((use) => renamed(use, second))]];
};

/** `const a = await b;` becomes `const promise = b; const a = await promise;`. */
export const promiseName: Rewrite = (node) => {
  const wait = leadingAwait(node);
  if (!wait || !ts.isStatement(node) || !functionAround(node) || ts.isIdentifier(wait.expression)) return [];
  const name = freshName("promise", node);
  return [[...precede(node, node, `const ${name} = `, wait.expression, ";"), replace(wait, `await ${name}`)]];
};

/** A member starts with `const self = this;`, and uses that throughout. */
export const thisName: Rewrite = (node) => {
  if (!ts.isBlock(node) || !ts.isFunctionLike(node.parent) || ts.isArrowFunction(node.parent)) return [];
  const receivers = receiversIn(node);
  const uses = receivers.filter(isThis);
  // A constructor has no `this` until `super()` has returned.
  const isSuperCall = ({ parent }: ts.Node) => ts.isCallExpression(parent) && parent.expression.getText() === "super";
  const call = receivers.find(isSuperCall);
  const first = node.statements.find(({ pos }) => pos >= (call?.end ?? 0));
  if (!first || !uses[0] || uses[0].pos < first.pos) return [];
  const name = freshName("self", node);
  return [[insert(rangeOf(first).start, uses[0], `const ${name} = this;\n`), ...uses.map((use) => replace(use, name))]];
};

/** A variable, a constant or a helper gets a name that means nothing. */
export const rename: Rewrite = (node, source) => renameTo(node, source, () => freshName("thing", node));

/** `FAST_MODE` becomes `fastMode`, and the reverse. */
export const changeCase: Rewrite = (node, source) =>
  renameTo(node, source, (name) =>
    /[a-z]/.test(name)
      ? wordsOf(name).join("_").toUpperCase()
      : name.toLowerCase().replace(/(?<=.)_(.)/g, (_, letter: string) => letter.toUpperCase()),
  );

/**
 * The verbs by which a name may propose that something is acquired, released, kept or looked up. They are stated here,
 * and not read from the analyzer, so that it cannot excuse a name by coming to depend on it.
 */
const verbs = new Set(
  `acquire open take lock borrow checkout lease reserve obtain connect start listen init initialize launch begin watch
  create make close dispose release releaser destroy free unlock unsubscribe unsub unwatch unregister unlisten off
  disconnect terminate kill shutdown shut cleanup clean teardown tear end stop quit commit rollback roll abort cancel
  discard drop delete remove unlink rm clear revoke finish finalize complete done exit leave unref detach transfer give
  get find peek lookup resolve require ensure query select use inject set add put push register track cache store`.split(
    /\s+/,
  ),
);

const wordsOf = (name: string) => name.match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*/g) ?? [];

function renameTo(node: ts.Node, source: Source, newNameFor: (name: string) => string): Edit[][] {
  const declaration = source.declarationOf(node);
  if (!ts.isMemberName(node) || declaration !== node.parent || !isPrivateToFile(declaration)) return [];
  if (ts.getNameOfDeclaration(declaration) !== node || node.text === "this") return [];
  if (wordsOf(node.text).some((word) => verbs.has(word.toLowerCase()))) return [];

  const name = node.text.replace(/[^#]+/, newNameFor);
  const uses = source.usesOf(declaration);
  // A tag names its parameter in a comment, an export is known by its name, and JSX reads the case of one.
  const isQuoted = new RegExp(`@\\w+[^\\n]*\\b${node.text.replaceAll("$", "\\$")}\\b`).test(source.file.text);
  const isBound = uses.some(({ parent }) => ts.isExportSpecifier(parent) || ts.isJsxOpeningLikeElement(parent));
  if (!/^#?[a-z]/i.test(name) || isQuoted || isBound || source.names.some(({ text }) => text === name)) return [];
  return [[node, ...uses].map((use) => renamed(use, name))];
}

/** Whether it declares a variable, a function or a private method that no other file can name. */
function isPrivateToFile(declaration: ts.Declaration): boolean {
  const flags = ts.getCombinedModifierFlags(declaration);
  const { Ambient, Export, ParameterPropertyModifier, Private } = ts.ModifierFlags;
  if (ts.isPrivateIdentifier(ts.getNameOfDeclaration(declaration) ?? declaration)) return true;
  if (ts.isMethodDeclaration(declaration))
    return !!declaration.body && !!(flags & Private) && !ts.getDecorators(declaration);
  if (flags & (Ambient | Export | ParameterPropertyModifier)) return false;
  if (ts.isParameter(declaration)) return !!(declaration.parent as ts.FunctionLikeDeclaration).body;
  if (ts.findAncestor(declaration, ts.isModuleDeclaration)) return false;
  return (
    ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration) || ts.isFunctionDeclaration(declaration)
  );
}

/** In `{ a }` the name is a property's too, and that stays. */
function renamed(use: ts.MemberName, name: string): Edit {
  const { parent } = use;
  const isShorthand = ts.isBindingElement(parent)
    ? ts.isObjectBindingPattern(parent.parent) && parent.name === use && !parent.propertyName && !parent.dotDotDotToken
    : ts.isShorthandPropertyAssignment(parent) && parent.name === use;
  return replace(use, isShorthand ? `${use.text}: ${name}` : name);
}
