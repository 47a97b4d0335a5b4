/** Whether a method's own guard shows that it fails after a release: it throws if a field is as the release leaves it. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { assertions } from "../../contracts/verbs.js";
import { implementationOf } from "../../host/callees.js";
import { type Constant, type Known, TRUTHY, constantOf, passes } from "../../host/constants.js";
import { handlerAt } from "../../host/handlers.js";
import { accessOf, callOf, mentionsWithin } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import { returnedExpressionsOf } from "../../host/returns.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  calleeOf,
  isAccess,
  isAssignment,
  isCall,
  isCalled,
  isFunction,
  isWritten,
  lastNameOf,
  memberOf,
  nameOfCallee,
  receiverOf,
  rootOf,
  unitOf,
  unwrap,
  unwrapAwait,
  wrapped,
} from "../../host/syntax.js";
import { someNode } from "../../host/walk.js";

/** A guard, or a release, may be this many calls on `this` away. */
const MAX_CALLS = 3;

/** The values that a release leaves in the fields of `this`. */
export type Traces = ReadonlyMap<string, Constant>;

/** The code of a method of `type`, or of a getter. */
export function methodOf({ declarations }: Project, type: ts.Type, name: string): FunctionNode | undefined {
  const member = declarations.memberOf(type, name);
  return member?.declarations?.map((node) => (isFunction(node) ? node : implementationOf(node))).find(Boolean);
}

/** `method`, and the methods that it calls on `this`. */
export function methodsRunBy(project: Project, type: ts.Type, method: FunctionNode): FunctionNode[] {
  const depths = new Map([[method, 0]]);
  for (const [code, depth] of depths) {
    for (const self of depth < MAX_CALLS ? mentionsWithin("this", code) : []) {
      const access = unitOf(self) === code ? accessOf(self) : undefined;
      const callee = access && callOf(access) ? memberNamedBy(project, type, access) : undefined;
      if (callee && !depths.has(callee)) depths.set(callee, depth + 1);
    }
  }
  return [...depths.keys()];
}

/** Whether `call`, of a method of `type`, fails once any of the `releasers` has run. */
export function failsAfter(project: Project, type: ts.Type, releasers: readonly string[], call: Call): boolean {
  const method = methodOf(project, type, nameOfCallee(call));
  if (!method || isExpectedToFail(call) || followsFailedRelease(project, call, releasers)) return false;
  return releasers.some((name) => {
    const release = methodOf(project, type, name);
    const traces = new Map(release ? writesOf(project, type, release) : []);
    for (const field of fieldsRestoredBefore(project, type, call, traces)) traces.delete(field);
    return traces.size > 0 && throwsWith({ project, type, traces }, method, MAX_CALLS);
  });
}

/** `try { await engine.close() } catch { engine.kill() }`: the call is made because a release did not succeed. */
export function followsFailedRelease({ scopes }: Project, call: Call, releasers: readonly string[]): boolean {
  const receiver = receiverOf(call);
  const isRelease = (node: ts.Node): boolean => {
    const other = isCall(node) && releasers.includes(nameOfCallee(node)) ? receiverOf(node) : undefined;
    return receiver !== undefined && other !== undefined && scopes.areSame(other, receiver);
  };
  const handlesRelease = (node: ts.Node): boolean => {
    const handler = handlerAt(node);
    if (handler?.kind !== "catch") return false;
    const attempt = ts.isBlock(handler.guarded) ? handler.guarded.statements.at(-1) : handler.guarded;
    return attempt !== undefined && someNode(attempt, isRelease);
  };
  return ts.findAncestor(call, handlesRelease) !== undefined;
}

/** A test of the guard itself: `expect(() => journal.append("late")).toThrow()`. */
function isExpectedToFail(call: Call): boolean {
  const asserts = (outer: ts.Node): boolean =>
    ts.isCallExpression(outer) && outer !== call && conventions.assertions.has(lastNameOf(rootOf(outer)) ?? "");
  return ts.findAncestor(call, asserts) !== undefined;
}

/** In source order. Anything but a constant is taken for an object, such as a promise of the release. */
function writesOf(project: Project, type: ts.Type, method: FunctionNode): (readonly [string, Constant])[] {
  return methodsRunBy(project, type, method).flatMap((code) =>
    mentionsWithin("this", code).flatMap((self) => {
      const access = unitOf(self) === code ? accessOf(self) : undefined;
      const field = access && isWritten(access) ? memberOf(access) : undefined;
      const write = access && wrapped(access).parent;
      if (field === undefined || !write || !isAssignment(write)) return [];
      const known = constantOf(project, write.right) ?? (isCall(unwrap(write.right)) ? { value: TRUTHY } : undefined);
      return known ? [[field, known.value] as const] : [];
    }),
  );
}

/** `connect` in `close(); connect(); send()` takes back what `close` left. */
function fieldsRestoredBefore(project: Project, type: ts.Type, call: Call, traces: Traces): string[] {
  const receiver = traces.size > 0 ? receiverOf(call) : undefined;
  const restored: string[] = [];
  if (!receiver) return restored;
  const root = rootOf(receiver);
  const mentions = mentionsWithin(ts.isIdentifier(root) ? root.text : "this", unitOf(call));
  const names = new Set(mentions.flatMap((mention) => methodsCalledFrom(mention)));
  names.delete(nameOfCallee(call));
  for (const name of names) {
    const method = methodOf(project, type, name);
    for (const code of method ? methodsRunBy(project, type, method) : []) {
      for (const self of mentionsWithin("this", code)) {
        const access = accessOf(self);
        const write = access && isWritten(access) ? wrapped(access).parent : undefined;
        const field = (access && memberOf(access)) ?? "";
        if (!write || !isAssignment(write) || !traces.has(field)) continue;
        const known = constantOf(project, write.right);
        if (known ? known.value !== traces.get(field) : traces.get(field) !== TRUTHY) restored.push(field);
      }
    }
  }
  return restored;
}

/** `send` for `this` in `this.socket.send()`. */
function methodsCalledFrom(root: ts.Node): string[] {
  const access = accessOf(root);
  if (!access) return [];
  return callOf(access) ? [memberOf(access) ?? ""] : methodsCalledFrom(access);
}

/** An instance that has been released. */
interface Released {
  readonly project: Project;
  readonly type: ts.Type;
  readonly traces: Traces;
}

/** Runs the method as far as its course is known. */
function throwsWith(released: Released, { body }: FunctionNode, calls: number): boolean {
  const run = (statements: readonly ts.Statement[], isGuarded: boolean): "throws" | "leaves" | undefined => {
    for (const statement of statements) {
      const outcome = outcomeOf(statement, isGuarded);
      if (outcome) return outcome;
    }
    return undefined;
  };
  const outcomeOf = (statement: ts.Statement, isGuarded: boolean): "throws" | "leaves" | undefined => {
    if (ts.isBlock(statement)) return run(statement.statements, isGuarded);
    if (ts.isThrowStatement(statement)) return isGuarded ? "throws" : "leaves";
    if (ts.isIfStatement(statement)) {
      const known = evaluate(released, statement.expression, calls);
      const arm = known && (isTruthy(known) ? statement.thenStatement : statement.elseStatement);
      if (known) return arm && outcomeOf(arm, true);
    }
    const isReturn = ts.isReturnStatement(statement);
    if (expressionsOf(statement).some((expression) => raises(released, expression, isGuarded, calls))) return "throws";
    return isReturn || someNode(statement, ts.isReturnStatement, { ownCode: true }) ? "leaves" : undefined;
  };
  return ts.isBlock(body) ? run(body.statements, false) === "throws" : raises(released, body, false, calls);
}

function expressionsOf(statement: ts.Statement): ts.Expression[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ initializer }) => initializer ?? []);
  return (ts.isExpressionStatement(statement) || ts.isReturnStatement(statement)) && statement.expression
    ? [statement.expression]
    : [];
}

/** A failed assertion, a rejection under the guard, or a use of a member of `this` that throws. */
function raises(released: Released, expression: ts.Expression, isGuarded: boolean, calls: number): boolean {
  const { project, type } = released;
  const node = unwrapAwait(expression);
  if (ts.isCallExpression(node)) {
    const [claim] = node.arguments;
    const known = claim && assertions.test(nameOfCallee(node)) ? evaluate(released, claim, calls) : undefined;
    if (known) return !isTruthy(known);
    return (isGuarded && project.callees.plays(node, "reject")) || raises(released, node.expression, false, calls);
  }
  if (!isAccess(node)) return false;
  if (node.expression.kind !== ts.SyntaxKind.ThisKeyword) return raises(released, node.expression, false, calls);
  const member = calls > 0 ? memberNamedBy(project, type, node) : undefined;
  return (
    member !== undefined && (isCalled(node) || ts.isGetAccessor(member)) && throwsWith(released, member, calls - 1)
  );
}

/** The value of an expression, where the release decides it. */
function evaluate(released: Released, expression: ts.Expression, calls: number): Known | undefined {
  const { project, type, traces } = released;
  const node = project.scopes.definitionOf(expression);
  const of = (part: ts.Expression): Known | undefined => evaluate(released, part, calls);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    const known = of(node.operand);
    return known && { value: !isTruthy(known) };
  }
  if (ts.isBinaryExpression(node)) {
    const operator = ts.tokenToString(node.operatorToken.kind) ?? "";
    const left = of(node.left);
    if (operator === "||" || operator === "&&") {
      const right = of(node.right);
      const deciding = [left, right].find((known) => known && isTruthy(known) === (operator === "||"));
      return deciding ?? (left && right);
    }
    const right = left && /^[!=]==?$/.test(operator) ? constantOf(project, node.right) : undefined;
    if (!left || !right) return undefined;
    const areNullish = operator.length === 2 && [left, right].every(({ value }) => passes(value, { kind: "nullish" }));
    return { value: (areNullish || left.value === right.value) === operator.startsWith("=") };
  }
  const access = ts.isCallExpression(node) ? calleeOf(node) : node;
  if (!isAccess(access) || access.expression.kind !== ts.SyntaxKind.ThisKeyword) return undefined;
  const field = memberOf(access) ?? "";
  if (traces.has(field)) return { value: traces.get(field) };
  const query = calls > 0 ? memberNamedBy(project, type, access) : undefined;
  const [result, other] = query ? returnedExpressionsOf(query) : [];
  return result && !other ? evaluate(released, result, calls - 1) : undefined;
}

function isTruthy({ value }: Known): boolean {
  return passes(value, { kind: "truthy" });
}

/** The code behind `this.name`. A subclass's override counts, and a `#private` name is found only in its class. */
function memberNamedBy(project: Project, type: ts.Type, access: Access): FunctionNode | undefined {
  const name = memberOf(access) ?? "";
  if (!name.startsWith("#") && access.expression.kind !== ts.SyntaxKind.SuperKeyword)
    return methodOf(project, type, name);
  return project.declarations
    .at(access)
    .map((node) => (isFunction(node) ? node : implementationOf(node)))
    .find(Boolean);
}
