/** Conditions on state that changes between the runs of a closure, by which it may avoid releasing a value twice. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { controlOf } from "../dataflow/control.js";
import { isIgnored } from "../host/awaits.js";
import { layoutOf } from "../host/class-layout.js";
import { type Input, inputsOf, mentionsOfInput, testedIn } from "../host/conditions.js";
import { accessOf, callOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import {
  type FunctionNode,
  classOfThis,
  conditionOf,
  contains,
  isAssignment,
  isWritten,
  nameOfCallee,
  parametersOf,
  receiverOf,
  wrapped,
} from "../host/syntax.js";
import { callsIn, someNode } from "../host/walk.js";
import { type Node, type Operation, closuresOf, operandsOf } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";

/**
 * Whether `site` runs only under a condition that can differ between two runs of `closure` because of the runs
 * themselves: a flag or a counter that it changes, a collection that it fills, or the index that it is given.
 */
export function isGuardedByState(context: Context, closure: FunctionNode, site: ts.Node): boolean {
  const [, index] = parametersOf(closure);
  const unit = graphOwner(site);
  const graph = context.graphOf(unit);
  const nodes = graph.nodes.filter(({ operation }) => namesSite(operation, site));
  const isState = (input: Input): boolean => input === index || mayChange(context, input, closure, site);
  const isGuarded = controlOf(graph, "explicit")
    .allDecidersOf(nodes)
    .some(({ to }) => !(to.condition && contains(to.condition, site)) && inputsTestedAt(context, to).some(isState));
  return isGuarded || (unit !== closure && contains(closure, unit) && isGuardedByState(context, closure, unit));
}

function namesSite(operation: Operation, site: ts.Node): boolean {
  return (
    operandsOf(operation).some((operand) => operand?.site === site) ||
    closuresOf(operation).some((closure) => closure.code === site || closure.site === site)
  );
}

/** What the condition that leads into an arm reads. */
export function inputsTestedAt(project: Project, { condition, operation }: Node): Input[] {
  const site = condition ?? operandsOf(operation)[0]?.site;
  return site && operation.kind === "assume" ? [...inputsOf(project, [site])] : [];
}

/** Whether `code` may see another value in `input` each time. What it does to it at `except` does not count. */
export function mayChange({ scopes }: Project, input: Input, code: ts.Node, except?: ts.Node): boolean {
  const isMutated = (mention: ts.Node): boolean =>
    !(except && (contains(mention.parent, except) || contains(except, mention))) && isMutatedAt(mention);
  if (typeof input !== "string") {
    const mentions = contains(code, input) ? [] : scopes.mentionsOf(input).filter((own) => contains(code, own));
    return (!contains(code, input) && scopes.writersOf(input).size > 0) || mentions.some(isMutated);
  }
  const owner = classOfThis(code);
  const layout = owner && layoutOf(owner);
  return !layout?.fixedFields.has(input) || (layout.uses.get(input) ?? []).some(isMutated);
}

/** `seen` in `seen.add(key);` and in `seen[key] = true`. */
export function isMutatedAt(object: ts.Node): boolean {
  const member = accessOf(object);
  const call = member && callOf(member);
  return member !== undefined && (call ? isIgnored(call) : isWritten(member) || isMutatedAt(member));
}

/**
 * Whether a function tests a counter that it steps, or a set that it fills. Path conditions follow neither, though the
 * function may tell its first run from its second by them:
 *
 *     if (calls++ > 0) return;
 *     if (seen.has(key)) return; seen.add(key);
 */
export function keepsCount(project: Project, code: FunctionNode): boolean {
  return [...testedIn(project, code).keys()]
    .flatMap((input) => mentionsOfInput(project, input, code))
    .flatMap((mention) => [mention, accessOf(mention) ?? mention] as ts.Expression[])
    .some((own) => (isWritten(own) ? isStepped(project, own) : isMutatedAt(own) && isSearched(project, own, code)));
}

/** Whether `target` is given a value that depends on its last one: by `++`, `+=` or `count = count + 1`. */
function isStepped({ scopes }: Project, target: ts.Expression): boolean {
  const { parent } = wrapped(target);
  const readsTarget = (node: ts.Node): boolean => ts.isExpression(node) && scopes.areSame(node, target);
  return !isAssignment(parent) || isArithmetic(parent) || someNode(parent.right, readsTarget);
}

function isSearched({ scopes }: Project, collection: ts.Expression, code: FunctionNode): boolean {
  const searches = callsIn(code).filter((call) => conventions.membership.has(nameOfCallee(call)));
  return searches.some((call) => scopes.areSame(receiverOf(call) ?? call, collection));
}

/** `+=`, but not `=` or `??=`. */
export function isArithmetic(assignment: ts.BinaryExpression): boolean {
  return assignment.operatorToken.kind !== ts.SyntaxKind.EqualsToken && !conditionOf(assignment);
}
