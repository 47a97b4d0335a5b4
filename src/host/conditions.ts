/** What the conditions in a function depend on, and which of them stand over a piece of code. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { accessOf } from "./mentions.js";
import type { Project } from "./project.js";
import { hostOf } from "./promises.js";
import type { Binding, Scopes } from "./scope.js";
import {
  type Call,
  type Unit,
  calleeOf,
  isAssignment,
  isCall,
  isIncrement,
  isMention,
  lastNameOf,
  memberOf,
  rootOf,
  textOfName,
  unitOf,
  unwrapAwait,
  wrapped,
} from "./syntax.js";
import { walkCode } from "./walk.js";

/** A variable, or a member of `this` by its name. */
export type Input = Binding | string;

/** The condition that `node` decides by, if it is a statement or an expression that does. */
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

/** A value that is only compared or computed with is neither released nor given a second name. */
export function isOnlyRead(expression: ts.Node): boolean {
  const { parent } = wrapped(expression);
  if (ts.isBinaryExpression(parent))
    return !isAssignment(parent) && !conditionOf(parent) && parent.operatorToken.kind !== ts.SyntaxKind.CommaToken;
  const isTemplate = ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent);
  return isTemplate || ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent) || ts.isTypeOfExpression(parent);
}

/** What `code` reads, through the variables that were worked out from others: `count`, for `const isBig = count > 9`. */
export function inputsOf({ scopes }: Project, code: readonly ts.Node[]): Set<Input> {
  const inputs = new Set<Input>();
  const pending = new Set(code);
  for (const part of pending) {
    walkCode(part, (node) => {
      const input = isMention(node) ? inputAt(scopes, node) : undefined;
      if (input === undefined || inputs.has(input)) return;
      inputs.add(input);
      if (typeof input === "string" || unitOf(input) !== unitOf(node)) return;
      for (const value of scopes.valuesOf(input)) if (!isCall(unwrapAwait(value)) || isQuery(value)) pending.add(value);
    });
  }
  return inputs;
}

/** What the conditions of a function, and of those inside it, depend on: each input, with the conditions that read it. */
export const testedIn = query((project: Project, unit: Unit): ReadonlyMap<Input, readonly ts.Node[]> => {
  const tested = new Map<Input, ts.Node[]>();
  walkCode(unit, (node) => {
    const condition = conditionOf(node);
    for (const input of condition ? inputsOf(project, [condition]) : []) record(tested, input, node);
  });
  return tested;
});

/** Whether `caller` tests one of these inputs, other than in the code of `callee` itself. */
export function testsAny(project: Project, caller: Unit, callee: Unit, inputs: Iterable<Input>): boolean {
  const tested = testedIn(project, caller);
  const isOutside = (node: ts.Node): boolean => ts.findAncestor(node, (outer) => outer === callee) === undefined;
  return [...inputs].some((input) => tested.get(input)?.some(isOutside));
}

/** Whether a condition tests what `call` gives, or a variable that is given it. */
export function decidesABranch(project: Project, call: Call): boolean {
  const user = ts.findAncestor(call, (outer) =>
    ts.isStatement(outer) ? "quit" : conditionOf(outer.parent) === outer || ts.isVariableDeclaration(outer),
  );
  if (!user || !ts.isVariableDeclaration(user)) return user !== undefined;
  // Only a yes or no can say whether the callee has taken something.
  return (
    testedIn(project, hostOf(call)).has(user) &&
    tsutils.isTypeFlagSet(project.types.of(user.name), ts.TypeFlags.BooleanLike)
  );
}

/** The variables, and members of `this`, that a function assigns to or whose properties it assigns to. */
export const writtenIn = query((project: Project, unit: Unit): ReadonlySet<Input> => {
  const written = new Set<Input>();
  walkCode(unit, (node) => {
    const target = isAssignment(node) ? node.left : isIncrement(node) ? node.operand : undefined;
    const input = target && inputAt(project.scopes, rootOf(target));
    if (input !== undefined) written.add(input);
  });
  return written;
});

/** Nothing for a global or a library's function, which no two pieces of a project share state through. */
function inputAt(scopes: Scopes, mention: ts.Node): Input | undefined {
  const binding = ts.isIdentifier(mention) ? scopes.bindingOf(mention) : undefined;
  const [source] = binding && ts.getCombinedNodeFlags(binding) & ts.NodeFlags.Const ? scopes.valuesOf(binding) : [];
  if (source?.kind === ts.SyntaxKind.ThisKeyword && binding && ts.isBindingElement(binding))
    return textOfName(binding.propertyName ?? binding.name);
  const isThis = ts.isIdentifier(mention) ? source?.kind === ts.SyntaxKind.ThisKeyword : isMention(mention);
  const access = isThis ? accessOf(mention) : undefined;
  if (isThis) return access && memberOf(access);
  return binding?.getSourceFile().isDeclarationFile ? undefined : binding;
}

function isQuery(value: ts.Expression): boolean {
  const call = unwrapAwait(value);
  return isCall(call) && conventions.pureQuery.test(lastNameOf(calleeOf(call)) ?? "");
}
