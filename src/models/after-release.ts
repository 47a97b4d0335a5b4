/**
 * What a method does once its object is released, where the class has no tag and no contract. The release and the method
 * are lowered one after the other, and path conditions tell whether the method can still return.
 */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { PathConditions } from "../dataflow/path-conditions.js";
import { writesOf } from "../dataflow/predicates.js";
import { type Problem, solve } from "../dataflow/solver.js";
import { SparseEdges } from "../dataflow/sparse-edges.js";
import { implementationOf } from "../host/callees.js";
import { inputsOf } from "../host/conditions.js";
import { type Constant, TRUTHY, constantOf } from "../host/constants.js";
import { handlerAt } from "../host/handlers.js";
import { accessOf, mentionsWithin, valueSiteOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  isAssignment,
  isCall,
  isFunction,
  isWritten,
  lastNameOf,
  memberOf,
  nameOfCallee,
  receiverOf,
  rootOf,
  enclosingFunction,
  wrapped,
} from "../host/syntax.js";
import { someNode } from "../host/walk.js";
import { type Graph, type Node, isFailure } from "../ir/graph.js";
import { lowerOwner } from "../lower/owner.js";
import type { Context } from "../protocols/context.js";
import { type Effects, USE } from "../protocols/effects.js";
import { query } from "../query/table.js";

/** The code of a method of `type`, or of a getter. */
export function methodOf({ types }: Project, type: ts.Type, name: string): FunctionNode | undefined {
  const member = types.memberOf(type, name);
  return member?.declarations?.map((node) => (isFunction(node) ? node : implementationOf(node))).find(Boolean);
}

/** `method`, and all that it may call on `this`, from its closures too. */
export const methodsRunBy = query((project: Project, type: ts.Type, method: FunctionNode): readonly FunctionNode[] => {
  const found = new Set([method]);
  for (const code of found)
    for (const self of mentionsWithin("this", code)) found.add(memberOfThis(project, type, accessOf(self)) ?? code);
  return [...found];
});

/** A subclass's override counts, but a `#private` name is found only in its own class, and `super` means the base's method. */
function memberOfThis(project: Project, type: ts.Type, access: Access | undefined): FunctionNode | undefined {
  const name = access && memberOf(access);
  if (!access || name === undefined) return undefined;
  const isFixed = name.startsWith("#") || access.expression.kind === ts.SyntaxKind.SuperKeyword;
  return isFixed ? project.declarations.at(access).find(isFunction) : methodOf(project, type, name);
}

/** For `call`, of a method of `type`: it fails once any of the `releasers` has run, or takes back what one has done. */
export function effectsAfterRelease(
  context: Context,
  type: ts.Type,
  releasers: readonly string[],
  call: Call,
): Effects {
  const method = methodOf(context, type, nameOfCallee(call));
  if (!method || isExpectedToFail(call) || followsFailedRelease(context, call, releasers)) return [];
  const releases = releasers.flatMap((name) => methodOf(context, type, name) ?? []);
  if (releases.some((release) => failsAfter(context, type, release, method))) return [USE];
  return releases.some((release) => reopens(context, type, release, method)) ? [{ kind: "reopen" }] : [];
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
  return [call, valueSiteOf(enclosingFunction(call))].some((site) => ts.findAncestor(site, asserts));
}

const failsAfter = query((context: Context, type: ts.Type, release: FunctionNode, method: FunctionNode): boolean => {
  const written = constantsLeftBy(context, type, release);
  const testsIt = (code: FunctionNode): boolean =>
    [...inputsOf(context, [code])].some((input) => typeof input === "string" && written.has(input));
  const canReturnFrom = (...setUp: FunctionNode[]): boolean =>
    canReturn(
      context,
      lowerOwner(context, method, { setUp, memberAt: (access) => memberOfThis(context, type, access) }),
    );
  return (
    written.size > 0 &&
    methodsRunBy(context, type, method).some(testsIt) &&
    !canReturnFrom(release, method) &&
    canReturnFrom(method)
  );
});

/** `connect` in `close(); connect(); send()` changes a field that `close` has set. */
function reopens(project: Project, type: ts.Type, release: FunctionNode, method: FunctionNode): boolean {
  const left = constantsLeftBy(project, type, release);
  const changes = left.size > 0 ? constantsLeftBy(project, type, method) : [];
  return [...changes].some(([field, value]) => left.has(field) && left.get(field) !== value);
}

/** What a method may assign to each field. Anything but a constant is taken for an object, such as a promise. */
const constantsLeftBy = query(
  (project: Project, type: ts.Type, method: FunctionNode): ReadonlyMap<string, Constant> => {
    const accesses = methodsRunBy(project, type, method).flatMap((code) =>
      mentionsWithin("this", code).flatMap((self) => accessOf(self) ?? []),
    );
    const writes = accesses.filter(isWritten).map((access) => {
      const { parent } = wrapped(access);
      const known = isAssignment(parent) ? constantOf(project, parent.right) : undefined;
      return [memberOf(access) ?? "", known ? known.value : TRUTHY] as const;
    });
    return new Map(writes);
  },
);

/** Whether any path gets to the end without a failure, going by what the graph does with the fields of `this`. */
function canReturn(project: Project, graph: Graph): boolean {
  const tested = graph.nodes.flatMap(
    ({ operation }) => (operation.kind === "assume" && operation.fact?.predicate) || [],
  );
  const predicates = new Set(tested.filter((predicate) => writesOf(graph, predicate).length > 0));
  const exit = graph.nodes
    .slice(graph.firstExit)
    .filter(({ operation }) => operation.kind === "exit" && operation.exit === "return");
  const edges = new SparseEdges(graph, ({ jump }) => !jump || !isFailure(jump));
  const reachability: Problem<true, never> = {
    keyOf: String,
    stopsOf: () => [],
    edgesFor: () => edges,
    isSpent: () => false,
    transfer: () => ({ next: [true], events: [] }),
  };
  const [entry] = graph.nodes as [Node];
  const { visits } = solve(graph, reachability, entry, true, new PathConditions(project, graph, [...predicates]));
  return visits.some(({ node }) => exit.includes(node));
}
