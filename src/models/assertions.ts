/** Tells a `throw` that some input can reach from one that only a wrong program can. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { controlOf } from "../dataflow/control.js";
import { inputsOf } from "../host/conditions.js";
import { constantPassedTo } from "../host/constant-arguments.js";
import type { Project } from "../host/project.js";
import { type Call, argumentsOf, isCall, nameOfCallee, wholeDeclarationOf } from "../host/syntax.js";
import { someNode } from "../host/walk.js";
import type { Edge, Graph, Node } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { inputsTestedAt } from "./guards.js";

/** Whether the exception that leaves by `edge` is guarded only by tests that no input can fail. */
export function isAssertion(context: Context, graph: Graph, { from, jump }: Edge, call?: Call): boolean {
  const given = from.operation.kind === "invoke" ? from.operation.arguments : [];
  if (given.some((argument) => argument && isMarked(context, argument.site))) return true;
  const arms = controlOf(graph, "explicit").decidersOf(from);
  const asserts = ({ to: { condition } }: Edge): boolean =>
    condition !== undefined &&
    (testsOwnState(context, condition) || (jump !== undefined && restatesType(context, condition, jump.site)));
  return (
    arms.length > 0 &&
    arms.every((arm) => asserts(arm) || (call !== undefined && testsConstants(context, arm.to, call)))
  );
}

/**
 * Whether `arm` only computes with constants that `call` passes, as `topic.startsWith("orders:")` may. It would fail
 * every time or never, and the code is assumed to work. A plain comparison is evaluated instead.
 */
function testsConstants(project: Project, arm: Node, call: Call): boolean {
  const inputs =
    arm.operation.kind === "assume" && !arm.operation.fact?.predicate.place ? inputsTestedAt(project, arm) : [];
  return (
    inputs.length > 0 && inputs.every((input) => typeof input !== "string" && constantPassedTo(project, input, call))
  );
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
