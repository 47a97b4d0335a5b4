/** Questions about TypeScript's syntax tree that need no checker. */
import ts from "typescript";

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };
export type FunctionLiteral = ts.ArrowFunction | ts.FunctionExpression;
/** Code that runs on its own, and so gets a graph of its own. */
export type Unit = FunctionNode | ts.PropertyDeclaration | ts.ClassStaticBlockDeclaration | ts.SourceFile;
export type Call = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;
export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

const TRANSPARENT = new Set([
  ts.SyntaxKind.ParenthesizedExpression,
  ts.SyntaxKind.AsExpression,
  ts.SyntaxKind.SatisfiesExpression,
  ts.SyntaxKind.NonNullExpression,
  ts.SyntaxKind.TypeAssertionExpression,
  ts.SyntaxKind.ExpressionWithTypeArguments,
]);
const TESTING_OPERATORS = /^([!=]==?|[<>]=?|&&|\|\||\?\?)$/;

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && (node as ts.FunctionLikeDeclaration).body !== undefined;
}

export function isFunctionLiteral(node: ts.Node): node is FunctionLiteral {
  return node.kind === ts.SyntaxKind.ArrowFunction || node.kind === ts.SyntaxKind.FunctionExpression;
}

export function isUnit(node: ts.Node): node is Unit {
  if (ts.isPropertyDeclaration(node)) return node.initializer !== undefined;
  return isFunction(node) || ts.isClassStaticBlockDeclaration(node) || ts.isSourceFile(node);
}

export function isCall(node: ts.Node): node is Call {
  return ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isTaggedTemplateExpression(node);
}

export function isAccess(node: ts.Node): node is Access {
  return node.kind === ts.SyntaxKind.PropertyAccessExpression || node.kind === ts.SyntaxKind.ElementAccessExpression;
}

export function isLoop(node: ts.Node): node is ts.IterationStatement {
  return ts.isIterationStatement(node, false);
}

export function isAssignment(node: ts.Node): node is ts.AssignmentExpression<ts.AssignmentOperatorToken> {
  if (!ts.isBinaryExpression(node)) return false;
  const operator = node.operatorToken.kind;
  return operator >= ts.SyntaxKind.FirstAssignment && operator <= ts.SyntaxKind.LastAssignment;
}

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  return (
    (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
    (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken)
  );
}

/** Whether `expression` is the target of an assignment or an increment. */
export function isWritten(expression: ts.Node): boolean {
  return isIncrement(wrapped(expression).parent) || valueAssignedTo(expression) !== undefined;
}

/** The right side of the assignment whose target is `expression`. */
export function valueAssignedTo(expression: ts.Node): ts.Expression | undefined {
  const outer = wrapped(expression);
  return isAssignment(outer.parent) && outer.parent.left === outer ? outer.parent.right : undefined;
}

export function isJavaScript(node: ts.Node): boolean {
  return (node.flags & ts.NodeFlags.JavaScriptFile) !== 0;
}

export function hasModifier(node: ts.Node, kind: ts.ModifierSyntaxKind): boolean {
  return ts.canHaveModifiers(node) && (node.modifiers?.some((modifier) => modifier.kind === kind) ?? false);
}

export function isPrivate(member: ts.Node): boolean {
  return nameOf(member)?.startsWith("#") === true || hasModifier(member, ts.SyntaxKind.PrivateKeyword);
}

export function isAsync(node: ts.Node): boolean {
  return hasModifier(node, ts.SyntaxKind.AsyncKeyword);
}

/** Whether `node` is `this`, `super`, or a use of a variable. The name of a member or of a declaration is not. */
export function isMention(node: ts.Node): boolean {
  const { kind, parent } = node;
  if (kind !== ts.SyntaxKind.Identifier)
    return kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
  if (ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent)) return true;
  return (parent as ts.NamedDeclaration).name !== node && (parent as ts.BindingElement).propertyName !== node;
}

/** Strips what has no effect at run time: parentheses and type assertions. */
export function unwrap(expression: ts.Expression): ts.Expression {
  let inner = expression;
  while (TRANSPARENT.has(inner.kind)) inner = (inner as ts.ParenthesizedExpression).expression;
  return inner;
}

/** `expression` with the parentheses and type assertions around it: the inverse of `unwrap`. */
export function wrapped(expression: ts.Node): ts.Node {
  let outer = expression;
  while (TRANSPARENT.has(outer.parent.kind)) outer = outer.parent;
  return outer;
}

/** Whether `expression` is compared, negated, or made a condition. */
export function isTested(expression: ts.Node): boolean {
  const { parent } = wrapped(expression);
  if (ts.isBinaryExpression(parent)) return TESTING_OPERATORS.test(ts.tokenToString(parent.operatorToken.kind) ?? "");
  if (ts.isConditionalExpression(parent)) return contains(parent.condition, expression);
  const isSwitched = ts.isSwitchStatement(parent) || ts.isCaseClause(parent);
  return isSwitched || ts.isIfStatement(parent) || isLoop(parent) || ts.isPrefixUnaryExpression(parent);
}

export function enclosingFunction(node: ts.Node): Unit {
  return ts.findAncestor(node.parent, isUnit) ?? node.getSourceFile();
}

/** Whether a declaration is outside every function. That of a class's member is too, unless the class is local. */
export function isOfModule(declaration: ts.Node): boolean {
  return ts.isSourceFile(enclosingFunction(declaration));
}

/** The unit whose `this` is meant at `node`. */
export function thisOwner(node: ts.Node): ts.Node {
  return ts.findAncestor(node, (outer) => isUnit(outer) && !ts.isArrowFunction(outer)) ?? node.getSourceFile();
}

/** The class whose instance `this` is at `node`. */
export function classOfThis(node: ts.Node): ts.ClassLikeDeclaration | undefined {
  const member = thisOwner(node);
  const owner = member.parent as ts.Node | undefined;
  const isStatic = ts.isClassStaticBlockDeclaration(member) || hasModifier(member, ts.SyntaxKind.StaticKeyword);
  return owner && ts.isClassLike(owner) && !isStatic ? owner : undefined;
}

export function contains(outer: ts.ReadonlyTextRange, inner: ts.ReadonlyTextRange): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end;
}

export function calleeOf(call: Call): ts.Expression {
  return unwrap(ts.isTaggedTemplateExpression(call) ? call.tag : call.expression);
}

export function isCalled(expression: ts.Node): boolean {
  const { parent } = wrapped(expression);
  return isCall(parent) && calleeOf(parent) === expression;
}

/** In a tagged template, the template itself is the first argument, in place of its strings. */
export function argumentsOf(call: Call): readonly ts.Expression[] {
  if (!ts.isTaggedTemplateExpression(call)) return call.arguments ?? [];
  const spans = ts.isTemplateExpression(call.template) ? call.template.templateSpans : [];
  return [call.template, ...spans.map((span) => span.expression)];
}

export function receiverOf(call: Call): ts.Expression | undefined {
  const callee = calleeOf(call);
  return isAccess(callee) && !ts.isNewExpression(call) ? callee.expression : undefined;
}

/** The name that an expression ends in: `b` for both `b` and `a.b`. */
export function lastNameOf(expression: ts.Expression): string | undefined {
  if (ts.isIdentifier(expression)) return expression.text;
  return isAccess(expression) ? memberOf(expression) : undefined;
}

/** The name that a call is made by: `open` for `files.open()`, and `Pool` for `new Pool()`. */
export function nameOfCallee(call: Call): string {
  return lastNameOf(calleeOf(call)) ?? "";
}

/** The member that is accessed, if it is known without running the code. */
export function memberOf(access: Access): string | undefined {
  return ts.isPropertyAccessExpression(access) ? access.name.text : keyOf(access.argumentExpression);
}

export function nameOf(declaration: ts.Node): string | undefined {
  const { name } = declaration as ts.NamedDeclaration;
  return name && textOfName(name);
}

/** The gap in `const [, second] = pair`. TypeScript 7 makes it a binding element with no name. */
export function isHole(element: ts.Node): element is ts.OmittedExpression {
  return (element as Partial<ts.BindingElement>).name === undefined;
}

/** The names that a declaration brings into scope: `a` and `b`, for `{ a, rest: [b] }`. */
export function boundNames(
  binding: ts.ParameterDeclaration | ts.VariableDeclaration | ts.ArrayBindingElement,
): string[] {
  if (isHole(binding)) return [];
  return ts.isIdentifier(binding.name) ? [binding.name.text] : [...binding.name.elements].flatMap(boundNames);
}

export function isBlockScoped(declaration: ts.Node): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) !== 0;
}

/** The parameter or the variable declaration that destructures `binding`, or else `binding` itself. */
export function wholeDeclarationOf(binding: ts.Node): ts.Node {
  return ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
}

export function textOfName(name: ts.Node): string | undefined {
  if (ts.isComputedPropertyName(name)) return keyOf(name.expression);
  return ts.isMemberName(name) || ts.isLiteralExpression(name) ? name.text : undefined;
}

/** The property that a computed key names, if that is known without running the code. */
export function keyOf(expression: ts.Expression): string | undefined {
  const key = unwrap(expression);
  if (ts.isStringLiteralLike(key) || ts.isNumericLiteral(key)) return key.text;
  if (!ts.isPropertyAccessExpression(key) || !ts.isIdentifier(key.expression)) return undefined;
  // A capital marks a namespace of constants, such as `Symbol`.
  return isCapitalised(key.expression.text) ? `[${key.expression.text}.${key.name.text}]` : undefined;
}

export function isCapitalised(name: string): boolean {
  return /^\p{Lu}/u.test(name);
}

/** The property `name` of an object literal. */
export function optionOf(expression: ts.Expression, name: string): ts.ObjectLiteralElementLike | undefined {
  const literal = unwrap(expression);
  return ts.isObjectLiteralExpression(literal)
    ? literal.properties.find((property) => nameOf(property) === name)
    : undefined;
}

/** A function's parameters, less a `this` annotation. */
export function parametersOf(declaration: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  const [first] = declaration.parameters;
  return first && nameOf(first) === "this" ? declaration.parameters.slice(1) : declaration.parameters;
}

/** The properties that a class declares, those in its constructor's parameters included. */
export function fieldsOf(owner: ts.Node | undefined): (ts.PropertyDeclaration | ts.ParameterDeclaration)[] {
  return (owner && ts.isClassLike(owner) ? owner.members : []).flatMap((member): ReturnType<typeof fieldsOf> => {
    if (ts.isPropertyDeclaration(member)) return [member];
    const parameters = ts.isConstructorDeclaration(member) ? member.parameters : [];
    return parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, member));
  });
}

/** The call that `expression` is an argument of. */
export function callTaking(expression: ts.Node): ts.CallExpression | ts.NewExpression | undefined {
  const outer = wrapped(expression);
  const call = outer.parent;
  return (ts.isCallExpression(call) || ts.isNewExpression(call)) && call.expression !== outer ? call : undefined;
}

/** The variable or `this` at the start of a chain of accesses and calls. */
export function rootOf(expression: ts.Expression): ts.Expression {
  let root = unwrap(expression);
  while (isAccess(root) || ts.isCallExpression(root)) root = unwrap(root.expression);
  return root;
}

export function isConstant(binding: ts.Node): binding is ts.VariableDeclaration {
  return ts.isVariableDeclaration(binding) && (binding.parent.flags & ts.NodeFlags.Const) !== 0;
}

/** The function that a declaration permanently names: `function f() {}` or `const f = () => {}`. */
export function functionNamedBy(binding: ts.Node): FunctionNode | undefined {
  if (ts.isFunctionDeclaration(binding)) return isFunction(binding) ? binding : undefined;
  const value = isConstant(binding) && binding.initializer ? unwrap(binding.initializer) : undefined;
  return value && isFunctionLiteral(value) ? value : undefined;
}

/** The inverse of `functionNamedBy`. */
export function bindingNaming(closure: ts.Node): ts.Node | undefined {
  const binding = isFunctionLiteral(closure) ? wrapped(closure).parent : closure;
  return functionNamedBy(binding) === closure ? binding : undefined;
}

/** The condition of an `if`, a `switch`, a loop, a `?:` or a short-circuiting operator. */
export function conditionOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isIfStatement(node) || ts.isSwitchStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node))
    return node.expression;
  if (ts.isConditionalExpression(node) || ts.isForStatement(node)) return node.condition;
  return ts.isBinaryExpression(node) && SHORT_CIRCUITS.has(node.operatorToken.kind) ? node.left : undefined;
}

const SHORT_CIRCUITS = new Set([
  ts.SyntaxKind.AmpersandAmpersandToken,
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
  ts.SyntaxKind.AmpersandAmpersandEqualsToken,
  ts.SyntaxKind.BarBarEqualsToken,
  ts.SyntaxKind.QuestionQuestionEqualsToken,
]);

export function isUsing(binding: ts.Node | undefined): boolean {
  return (
    binding !== undefined && ts.isVariableDeclaration(binding) && (binding.parent.flags & ts.NodeFlags.Using) !== 0
  );
}

/** Whether `node` is `outer` or lies in it. Unlike `contains`, it tells the nodes of two files apart. */
export function isWithin(outer: ts.Node, node: ts.Node): boolean {
  return contains(outer, node) && outer.getSourceFile() === node.getSourceFile();
}
