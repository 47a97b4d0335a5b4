/** The synchronous calls that are known to throw on some input. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { memoize } from "../support/memo.js";
import { isInstalled } from "./packages.js";
import type { Project } from "./project.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  callTaking,
  calleeOf,
  isAsync,
  isCall,
  isMention,
  lastNameOf,
  textOfName,
} from "./syntax.js";
import { hasThrowsTag } from "./tags.js";
import { isThenableType } from "./types.js";
import { someNode } from "./walk.js";

export function isKnownToThrow(project: Project, call: Call): boolean {
  const { callees } = project;
  const name = lastNameOf(calleeOf(call)) ?? "";
  if (callees.plays(call, "parse") || callsParameter(project, call) || runsThrowingCallback(project, call)) return true;
  if (conventions.blocking.test(name) && callees.plays(call, "askTheSystem")) return true;
  if (conventions.assertion.test(name)) return false;
  const declaration = callees.signaturesOf(call)[0]?.declaration;
  const body = callees.bodyOf(call);
  if (!declaration || isAssertion(declaration) || (body && (isAsync(body) || body.asteriskToken))) return false;
  // The tags of the standard library and of dependencies are mostly about arguments that the types rule out.
  const isDocumented = !isInstalled(declaration.getSourceFile()) && hasThrowsTag(declaration);
  return (
    (isDocumented || (body !== undefined && hasUncaughtThrow(body))) && !isThenableType(callees.resultTypeOf(call))
  );
}

/** A callback is anybody's code. But one that gives a promise rejects, and those of an executor only settle theirs. */
function callsParameter({ scopes, callees }: Project, call: Call): boolean {
  const callee = calleeOf(call);
  const binding = ts.isIdentifier(callee) ? scopes.bindingOf(callee) : undefined;
  const parameter = binding && ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
  if (!parameter || !ts.isParameter(parameter)) return false;
  // What a callback is itself given, such as `done` or `next`, comes from the library that calls it.
  return callTaking(parameter.parent) === undefined && !isThenableType(callees.resultTypeOf(call));
}

/** `items.forEach(() => { throw … })` throws as the loop that it stands for would. */
function runsThrowingCallback({ callees }: Project, call: Call): boolean {
  const [first] = callees.plays(call, "runForEach") || callees.plays(call, "runUntilFound") ? argumentsOf(call) : [];
  const callback = first && callees.functionAt(first);
  return callback !== undefined && !isAsync(callback) && hasUncaughtThrow(callback);
}

function isAssertion({ type }: ts.SignatureDeclaration | ts.JSDocSignature): boolean {
  return type !== undefined && ts.isTypePredicateNode(type) && type.assertsModifier !== undefined;
}

export const hasUncaughtThrow = memoize((body: FunctionNode): boolean => {
  const catches = (outer: ts.Node): boolean =>
    ts.isBlock(outer) &&
    ts.isTryStatement(outer.parent) &&
    outer.parent.tryBlock === outer &&
    outer.parent.catchClause !== undefined;
  const isUncaught = (node: ts.Node): boolean =>
    ts.isThrowStatement(node) &&
    !ts.findAncestor(node, (outer) =>
      outer === body ? "quit" : catches(outer) || isInvariant(outer) || restatesTypes(outer, body),
    );
  return someNode(body, isUncaught, { ownCode: true });
});

/** A check of the object's own state, or of a `switch` being exhaustive, is an assertion: no input makes it fail. */
function isInvariant(guard: ts.Node): boolean {
  const isInput = (node: ts.Node): boolean => ts.isIdentifier(node) && isMention(node) && node.text !== "undefined";
  const isOwnState = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.ThisKeyword;
  return (
    ts.isDefaultClause(guard) ||
    (ts.isIfStatement(guard) && someNode(guard.expression, isOwnState) && !someNode(guard.expression, isInput))
  );
}

/** `if (!Number.isInteger(offset)) throw new TypeError(…)` is there for callers that the type checker does not see. */
function restatesTypes(guard: ts.Node, { parameters }: FunctionNode): boolean {
  if (!ts.isIfStatement(guard)) return false;
  const isTyped = (value: ts.Expression | undefined): boolean =>
    value !== undefined &&
    ts.isIdentifier(value) &&
    parameters.some(({ name, type }) => textOfName(name) === value.text && type && !OPEN_TYPES.has(type.kind));
  const testsType = (node: ts.Node): boolean =>
    ts.isTypeOfExpression(node)
      ? isTyped(node.expression)
      : isCall(node) && conventions.typeTests.has(lastNameOf(calleeOf(node)) ?? "") && isTyped(argumentsOf(node)[0]);
  const isTypeError = (node: ts.Node): boolean =>
    ts.isNewExpression(node) && lastNameOf(calleeOf(node)) === conventions.typeError;
  return someNode(guard.expression, testsType) && !guard.elseStatement && someNode(guard.thenStatement, isTypeError);
}

const OPEN_TYPES = new Set([ts.SyntaxKind.AnyKeyword, ts.SyntaxKind.UnknownKeyword]);
