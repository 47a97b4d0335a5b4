/** Tells a `throw` that some input can reach from one that only a wrong program can. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { controlOf } from "../dataflow/control.js";
import { inputsOf } from "../host/conditions.js";
import type { Project } from "../host/project.js";
import { argumentsOf, isCall, nameOfCallee, wholeDeclarationOf } from "../host/syntax.js";
import { someNode } from "../host/walk.js";
import type { Edge, Graph } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";

/** Whether the exception that leaves by `edge` is guarded only by tests that no input can fail. */
export function isAssertion(context: Context, graph: Graph, { from, jump }: Edge): boolean {
  const given = from.operation.kind === "invoke" ? from.operation.arguments : [];
  if (given.some((argument) => argument && isMarked(context, argument.site))) return true;
  const arms = controlOf(graph, "explicit").decidersOf(from);
  const asserts = ({ to: { condition } }: Edge): boolean =>
    condition !== undefined &&
    (testsOwnState(context, condition) || (jump !== undefined && restatesType(context, condition, jump.site)));
  return arms.length > 0 && arms.every(asserts);
}

/** Whether `value` is move-only. A helper that is given one throws if it is consumed, which is reported separately. */
function isMarked({ tracked, types }: Context, value: ts.Node): boolean {
  return tracked.protocolOf(types.of(value))?.isMoveOnly === true;
}

/** Whether a condition reads fields of `this` and no parameter: `if (this.#isClosed) throw …`. */
function testsOwnState(project: Project, condition: ts.Node): boolean {
  const inputs = [...inputsOf(project, [condition])];
  const variables = inputs.filter((input) => typeof input !== "string");
  return variables.length < inputs.length && !variables.map(wholeDeclarationOf).some(ts.isParameter);
}

/**
 * Whether a check only repeats the type of a parameter, for callers that are not type-checked:
 *
 *     if (!Number.isInteger(offset)) throw new TypeError(…);
 */
function restatesType({ scopes }: Project, condition: ts.Node, thrown: ts.Node): boolean {
  const isTyped = (value: ts.Expression | undefined): boolean => {
    const binding = scopes.bindingOf(value);
    const type = binding && ts.isParameter(binding) ? binding.type : undefined;
    return type !== undefined && !OPEN_TYPES.has(type.kind);
  };
  const testsType = (node: ts.Node): boolean =>
    ts.isTypeOfExpression(node)
      ? isTyped(node.expression)
      : isCall(node) && conventions.typeTests.has(nameOfCallee(node)) && isTyped(argumentsOf(node)[0]);
  const isTypeError = (node: ts.Node): boolean =>
    ts.isNewExpression(node) && nameOfCallee(node) === conventions.typeError;
  // `typeof size !== "number" || size < 0` is one check.
  const whole = ts.findAncestor(condition, ({ parent }) => !ts.isExpression(parent)) ?? condition;
  return someNode(whole, testsType) && someNode(thrown, isTypeError);
}

const OPEN_TYPES = new Set([ts.SyntaxKind.AnyKeyword, ts.SyntaxKind.UnknownKeyword]);
