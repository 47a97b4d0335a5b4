/**
 * What a method does once its object is released, where the class has no tag and no contract. The release and the method
 * are lowered one after the other, and path conditions tell whether the method can still return.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { PathConditions } from "../dataflow/path-conditions.js";
import { writesOf } from "../dataflow/predicates.js";
import { type Problem, solve } from "../dataflow/solver.js";
import { SparseEdges } from "../dataflow/sparse-edges.js";
import { implementationOf } from "../host/callees.js";
import { isHidden, layoutOf } from "../host/class-layout.js";
import { inputsOf } from "../host/conditions.js";
import { type Constant, TRUTHY, constantOf } from "../host/constants.js";
import { accessesOfThis, isCallOnThis } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  argumentsOf,
  classOfThis,
  isFunction,
  isWritten,
  memberOf,
  nameOfCallee,
  valueAssignedTo,
} from "../host/syntax.js";
import { callsIn } from "../host/walk.js";
import { type Graph, type Node, isFailure } from "../ir/graph.js";
import { lowerOwner } from "../lower/owner.js";
import { isAllowedAfter, membersThat } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects, USE } from "../protocols/effects.js";
import { type Protocol, declarationsOf } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { followsFailedRelease, isInAssertion } from "./expected-failures.js";

/** For a type that is known only by a member, such as `[Symbol.dispose]`, and whose contract lists no others. */
export function effectsOfDisposableMethod(
  context: Context,
  protocol: Protocol,
  member: string,
  call: Call,
): Effects | undefined {
  const { compiled } = protocol;
  const helpers = (compiled.contract.typesWithMember ?? []).flatMap((name) =>
    methodsCalledBy(declarationsOf(context, protocol, name)),
  );
  const disposers = new Set(helpers.filter((name) => !isAllowedAfter(compiled, name)));
  // Where the dispose method calls several, such as `flush` and `shutDown`, any of them may be the one that ends it.
  if (disposers.has(member)) return [disposers.size === 1 ? CONSUME_REPEATABLY : DISCHARGE];
  const releasers = [...membersThat("consumes", compiled), ...disposers];
  if (isQuery(context, call) || followsFailedRelease(context, call, releasers)) return [];
  const { type } = protocol;
  return type && context.callees.bodyOf(call) ? effectsAfterRelease(context, type, releasers, call) : undefined;
}

/** Whether `call` is a status query: it takes no argument and returns a boolean. */
function isQuery({ callees, types }: Context, call: Call): boolean {
  const [signature] = argumentsOf(call).length === 0 ? callees.signaturesOf(call) : [];
  return signature !== undefined && tsutils.isTypeFlagSet(types.resultOf(signature), ts.TypeFlags.BooleanLike);
}

/** The methods that these methods call on `this`. A private one that calls others is replaced by those. */
function methodsCalledBy(declarations: readonly ts.Node[], seen = new Set(declarations)): string[] {
  const bodies = declarations.flatMap((declaration) => implementationOf(declaration) ?? []);
  return bodies
    .flatMap(callsIn)
    .filter(isCallOnThis)
    .flatMap((call) => {
      const owner = classOfThis(call);
      const helper = owner && layoutOf(owner).named.get(nameOfCallee(call));
      const inner = helper && isHidden(helper) && !seen.has(helper) ? methodsCalledBy([helper], seen.add(helper)) : [];
      return inner.length > 0 ? inner : nameOfCallee(call);
    });
}

/** The code of a method of `type`, or of a getter. */
export function methodOf({ callees, types }: Project, type: ts.Type, name: string): FunctionNode | undefined {
  const codeOf = (node: ts.Node): FunctionNode | undefined =>
    ts.isShorthandPropertyAssignment(node) ? callees.functionAt(node.name) : implementationOf(node);
  return types
    .memberOf(type, name)
    ?.declarations?.map((node) => (isFunction(node) ? node : codeOf(node)))
    .find(Boolean);
}

/** `method`, and all that it may call on `this`, from its closures too. */
export const methodsRunBy = query((project: Project, type: ts.Type, method: FunctionNode): readonly FunctionNode[] => {
  const found = new Set([method]);
  for (const code of found)
    for (const access of accessesOfThis(code)) found.add(memberOfThis(project, type, access) ?? code);
  return [...found];
});

/** The code that `access` on `this` runs. A subclass's override counts, except for a `#private` name or `super`. */
export function memberOfThis(project: Project, type: ts.Type, access: Access): FunctionNode | undefined {
  const name = memberOf(access);
  if (name === undefined) return undefined;
  const isFixed = name.startsWith("#") || access.expression.kind === ts.SyntaxKind.SuperKeyword;
  return isFixed ? project.declarations.at(access).find(isFunction) : methodOf(project, type, name);
}

/**
 * The effects of `call` on an instance of `type`: a use if the method always throws after one of the `releasers`, and a
 * reopening if it resets a field that one has set.
 */
export function effectsAfterRelease(
  context: Context,
  type: ts.Type,
  releasers: readonly string[],
  call: Call,
): Effects {
  const method = methodOf(context, type, nameOfCallee(call));
  if (!method || isInAssertion(call) || followsFailedRelease(context, call, releasers)) return [];
  const releases = releasers.flatMap((name) => methodOf(context, type, name) ?? []);
  if (releases.some((release) => failsAfter(context, type, release, method))) return [USE];
  return releases.some((release) => reopens(context, type, release, method)) ? [{ kind: "reopen" }] : [];
}

/** Whether `method` can return on its own, but cannot once `release` has run. */
const failsAfter = query((context: Context, type: ts.Type, release: FunctionNode, method: FunctionNode): boolean => {
  const written = constantsLeftBy(context, type, release);
  const testsIt = (code: FunctionNode): boolean =>
    [...inputsOf(context, [code])].some((input) => typeof input === "string" && written.has(input));
  const memberAt = (access: Access): FunctionNode | undefined => memberOfThis(context, type, access);
  const canReturnFrom = (...setUp: FunctionNode[]): boolean =>
    canReturn(context, lowerOwner(context, method, { setUp, memberAt }));
  if (written.size === 0 || !methodsRunBy(context, type, method).some(testsIt)) return false;
  return !canReturnFrom(release, method) && canReturnFrom(method);
});

/** Whether `method` changes a field that `release` has set, as `connect` does in `close(); connect(); send();`. */
function reopens(project: Project, type: ts.Type, release: FunctionNode, method: FunctionNode): boolean {
  const left = constantsLeftBy(project, type, release);
  const changes = left.size > 0 ? constantsLeftBy(project, type, method) : [];
  return [...changes].some(([field, value]) => left.has(field) && left.get(field) !== value);
}

/** What a method may assign to each field. Any value but a constant is assumed to be an object, such as a promise. */
const constantsLeftBy = query(
  (project: Project, type: ts.Type, method: FunctionNode): ReadonlyMap<string, Constant> => {
    const constants = new Map<string, Constant>();
    for (const field of methodsRunBy(project, type, method).flatMap(accessesOfThis).filter(isWritten)) {
      const value = valueAssignedTo(field);
      const known = value && constantOf(project, value);
      constants.set(memberOf(field) ?? "", known ? known.value : TRUTHY);
    }
    return constants;
  },
);

/** Whether any path gets to the end without a failure, going by what the graph does with the fields of `this`. */
function canReturn(project: Project, graph: Graph): boolean {
  const tested = graph.nodes.flatMap(
    ({ operation }) => (operation.kind === "assume" && operation.fact?.predicate) || [],
  );
  const predicates = new Set(tested.filter((predicate) => writesOf(graph, predicate).length > 0));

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
  return visits.some(({ node: { operation } }) => operation.kind === "exit" && operation.exit === "return");
}
