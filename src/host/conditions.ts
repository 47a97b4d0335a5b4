/** Which variables and fields the code of a function reads, tests and writes. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { unwrapAwait } from "./awaits.js";
import { accessOf, accessesOfThis, isThis } from "./mentions.js";
import type { Project } from "./project.js";
import { graphOwner } from "./promises.js";
import type { Binding, Scopes } from "./scope.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  conditionOf,
  contains,
  enclosingFunction,
  isAssignment,
  isCall,
  isConstant,
  isFunction,
  isIncrement,
  isMention,
  memberOf,
  nameOfCallee,
  receiverOf,
  rootOf,
  textOfName,
  wrapped,
} from "./syntax.js";
import { someNode, walkCode } from "./walk.js";

/** A variable, or a member of `this` by its name. */
export type Input = Binding | string;

/** Whether a value is only compared or computed with here, and so is neither released nor aliased. */
export function isOnlyRead(expression: ts.Node): boolean {
  const { parent } = wrapped(expression);
  if (ts.isBinaryExpression(parent))
    return !isAssignment(parent) && !conditionOf(parent) && parent.operatorToken.kind !== ts.SyntaxKind.CommaToken;
  const isTemplate = ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent);
  return isTemplate || ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent) || ts.isTypeOfExpression(parent);
}

/** What `code` reads, directly or through local variables: `isBig` and `count`, after `const isBig = count > 9`. */
export function inputsOf({ scopes }: Project, code: readonly ts.Node[]): Set<Input> {
  const inputs = new Set<Input>();
  const pending = new Set(code);
  for (const part of pending) {
    walkCode(part, (node) => {
      const input = isMention(node) ? inputAt(scopes, node) : undefined;
      if (input === undefined || inputs.has(input)) return;
      inputs.add(input);
      if (typeof input === "string" || enclosingFunction(input) !== enclosingFunction(node)) return;
      for (const value of scopes.valuesOf(input).filter(isComputed)) pending.add(value);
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
  // Only a boolean can say whether the callee has taken ownership.
  return (
    testedIn(project, graphOwner(call)).has(user) &&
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

/**
 * Whether a call gives the same answer again, as long as nothing that it is given is assigned to. A body that changes
 * something, or that only computes, decides that. Otherwise the name does: `isEmpty`, `has`.
 */
export const isPureCall = query(
  (project: Project, call: Call): boolean => {
    const { callees, scopes } = project;
    // A function that is asked about nothing, such as `isDue()`, answers from state that cannot be seen.
    if (argumentsOf(call).length === 0 && !receiverOf(call)) return false;
    const isNamedSo = conventions.pureQuery.test(nameOfCallee(call));
    const body = callees.bodyOf(call);
    if (!body) return isNamedSo;
    const isOutside = (input: Input): boolean => typeof input === "string" || graphOwner(input) !== body;
    if ([...writtenIn(project, body)].some(isOutside)) return false;
    const varies = (node: ts.Node): boolean => {
      if (isCall(node)) return !isPureCall(project, node);
      const binding = isMention(node) ? scopes.bindingOf(node) : undefined;
      return binding !== undefined && isOutside(binding) && !isConstant(binding) && !isFunction(binding);
    };
    return isNamedSo || !someNode(body.body, varies);
  },
  { stratum: "purity", least: false, fallback: false, digest: String },
);

/** The input that `mention` reads. A library's global is none, since a project keeps no state in it. */
function inputAt(scopes: Scopes, mention: ts.Node): Input | undefined {
  const access = accessOf(mention);
  if (isThis(mention) || mention.kind === ts.SyntaxKind.SuperKeyword) return access && memberOf(access);
  const binding = scopes.bindingOf(mention);
  if (binding && ts.isBindingElement(binding) && isThis(scopes.valuesOf(binding)[0]))
    return textOfName(binding.propertyName ?? binding.name);
  return binding?.getSourceFile().isDeclarationFile ? undefined : binding;
}

/** Whether a value follows from what its expression reads. Among calls, only that of a pure query does. */
function isComputed(value: ts.Expression): boolean {
  const call = unwrapAwait(value);
  return !isCall(call) || conventions.pureQuery.test(nameOfCallee(call));
}

/** The expressions in `code` that stand for `input`. */
export function mentionsOfInput({ scopes }: Project, input: Input, code: ts.Node): ts.Node[] {
  return typeof input === "string"
    ? accessesOfThis(code).filter((access) => memberOf(access) === input)
    : scopes.mentionsOf(input).filter((mention) => contains(code, mention));
}
