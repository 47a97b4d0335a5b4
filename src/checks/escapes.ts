/** Finds where the analysis stops following a move-only value. Without such escapes, a clean result is a proof. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { layoutOf } from "../host/class-layout.js";
import { completionOf } from "../host/reachability.js";
import {
  type Unit,
  argumentsOf,
  callTaking,
  contains,
  isCall,
  isFunction,
  isFunctionLiteral,
  isUnit,
  nameOf,
  wrapped,
} from "../host/syntax.js";
import { consumesReceiver } from "../host/tags.js";
import { nonNullable } from "../host/types.js";
import { someNode } from "../host/walk.js";
import { type Path, afterAwait, fitsPath, samePath } from "../ir/paths.js";
import { returnsBorrowed } from "../models/borrows.js";
import { allocationsAt } from "../ownership/acquisitions.js";
import type { Engine } from "../ownership/engine.js";
import type { Noted, Solution } from "../ownership/solution.js";
import { Assumption } from "../ownership/state.js";
import { constructs, outcomesOf } from "../ownership/summary.js";
import type { Context } from "../protocols/context.js";
import { type EscapeReason, has, onlyLends, resultPathOf } from "../protocols/effects.js";
import type { TrackedPath } from "../protocols/tracked-paths.js";
import type { Finding } from "./findings.js";
import { type LeakOptions, grantedBy, lossesIn, shownBy } from "./leaks.js";
import { type Values, refine } from "./values.js";

/** Why a value is no longer followed: a reason from the transfer function, or one that only this check detects. */
export type Unfollowed = EscapeReason | "widened" | "abandoned" | "overridden";

export interface Escape extends Finding {
  readonly reason: Unfollowed;
}

type Found = Pick<Escape, "site" | "reason" | "event">;

export function findEscapes(values: Values, options: LeakOptions): Escape[] {
  const granted = grantedBy(options);
  return values.all().flatMap((value) => {
    const { protocol } = value.coarse.problem.origin;
    const faults = protocol.isMoveOnly ? escapesIn(value.coarse, granted).map(({ event }) => event) : [];
    const solution = refine(value, faults, { end: Infinity, countsCalls: (granted & Assumption.call) !== 0 });
    return (solution ? escapesIn(solution, granted) : []).flatMap((found) => {
      const name = ts.isIdentifier(found.site) ? found.site.text : undefined;
      return solution ? { ...found, protocol, name, solution } : [];
    });
  });
}

function escapesIn(solution: Solution, granted: number): Found[] {
  const { engine, graph } = solution.problem;
  const kept = new Set(solution.events("store").flatMap((store) => (isKeptByOwner(solution, store) ? store.node : [])));
  const escapes = solution.events("escape").filter(({ node }) => !kept.has(node));
  const widenings = [
    ...solution.events("reach").filter(({ site }) => isWidened(engine, site)),
    ...solution.events("return").filter(({ inside }) => !showsInResult(engine, graph.unit, inside)),
  ];
  return [
    ...escapes.map((event) => ({ event, site: event.site, reason: event.reason })),
    ...widenings.map((event) => ({ event, site: event.site, reason: "widened" as const })),
    ...solution
      .events("return")
      .filter(({ site }) => mayBeOverridden(engine, site))
      .map((event) => ({ event, site: event.site, reason: "overridden" as const })),
    ...unprovenLosses(solution, granted),
  ];
}

const UNPROVEN = Assumption.unreached | Assumption.collected | Assumption.skipped;

/** The losses that `must-consume` does not report, because they depend on an `UNPROVEN` assumption. */
function unprovenLosses(solution: Solution, granted: number): Found[] {
  const unproven = UNPROVEN & ~shownBy(solution);
  return lossesIn(solution)
    .filter(({ assumptions }) => (assumptions & unproven) !== 0 && (assumptions & ~(granted | UNPROVEN)) === 0)
    .map(({ event, assumptions }) => {
      const reason = assumptions & unproven & ~Assumption.skipped ? "abandoned" : "undecided";
      return { event, reason, site: leavingJumpOf(solution, event) ?? event.state.acquired.site };
    });
}

/** The first jump after the last loop step on the path to `event`, or the path's last jump if it has no such step. */
function leavingJumpOf(solution: Solution, event: Noted): ts.Node | undefined {
  const jumps: ts.Node[] = [];
  for (const { edge } of solution.pathTo(event)) {
    if (edge.from.operation.kind === "iterate" && edge.from.operation.step === "next") return jumps.at(-1);
    if (edge.jump && edge.jump.kind !== "end") jumps.push(edge.jump.site);
  }
  return jumps[0];
}

/** Whether a value that a constructor stores stays tracked, as the instance is tracked until it releases the field. */
function isKeptByOwner({ problem: { engine, graph, origin } }: Solution, { place: { path } }: Noted<"store">): boolean {
  const owner = graph.unit.parent as ts.Node | undefined;
  if (!owner || !ts.isClassLike(owner) || !constructs(graph.unit)) return false;
  const instance = engine.tracked.protocolOf(engine.types.exactAt(owner));
  if (!instance) return engine.carriedBy(owner).some((carried) => carried.path && samePath(carried.path, path));
  const layout = layoutOf(owner);
  const methods = layout.members.filter((member) => !constructs(member));
  const consumes = (method: Unit): boolean =>
    consumesReceiver(engine.callees.withOverridden(method)) || conventions.disposeMembers.has(nameOf(method) ?? "");
  const handlesField = (unit: Unit): boolean => {
    const summary = engine.summaryOf({ unit, input: "this", path, protocol: origin.protocol });
    if (consumes(unit)) return summary.returns.every((outcome) => has(outcome, "release") || resultPathOf(outcome));
    return (
      !summary.replaces &&
      outcomesOf(summary).every(
        (outcome) => onlyLends(outcome) && (!resultPathOf(outcome) || returnsBorrowed(engine, unit)),
      )
    );
  };
  return (
    instance.usage === origin.protocol.usage &&
    layout.privateFields.has(path[0] ?? "") &&
    methods.some(consumes) &&
    methods.every(handlesField)
  );
}

/** Whether an enclosing `finally` block may return, throw, jump or suspend, and so drop the `returned` value. */
function mayBeOverridden(context: Context, returned: ts.Node): boolean {
  const leaves = (node: ts.Node): boolean =>
    isCall(node)
      ? completionOf(context, node, false) === "throws" || context.isKnownToThrow(node)
      : ts.isReturnStatement(node) ||
        ts.isThrowStatement(node) ||
        ts.isBreakOrContinueStatement(node) ||
        ts.isAwaitExpression(node) ||
        ts.isYieldExpression(node);
  const overrides = (outer: ts.Node): boolean =>
    ts.isTryStatement(outer) &&
    outer.finallyBlock !== undefined &&
    !contains(outer.finallyBlock, returned) &&
    someNode(outer.finallyBlock, leaves);
  return ts.findAncestor(returned, (outer) => (isUnit(outer) ? "quit" : overrides(outer))) !== undefined;
}

/** Whether a cast or a variable's annotation widens the value to a type that is not move-only, such as `unknown`. */
function isWidened(context: Context, mention: ts.Node): boolean {
  const outer = wrapped(mention);
  const isAnnotated = ts.isVariableDeclaration(outer.parent) && outer.parent.initializer === outer && outer.parent.type;
  const annotation = isAnnotated ? outer.parent.type : undefined;
  if (!annotation && outer === mention) return false;
  const [own, widest] = [context.types.exactAt(mention), context.types.exactAt(annotation ?? outer)];
  return marksIn(context, own).length > 0 && marksIn(context, widest, annotation).length === 0;
}

/** Whether the return type that callers of `unit` see has a move-only value at the path `inside`. */
function showsInResult(engine: Engine, unit: Unit, inside: Path): boolean {
  const { callees, types } = engine;
  const shows = (result: ts.Type | undefined, annotation: ts.Node | undefined): boolean => {
    const marks = result ? marksIn(engine, result, annotation as ts.TypeNode | undefined) : [];
    return marks.some(({ path }) => fitsPath(afterAwait(inside), afterAwait(path)));
  };
  const showsWhenCalled = (type: ts.Type): boolean =>
    types.signaturesOf(nonNullable(type)).some((own) => shows(types.resultOf(own), own.declaration?.type));
  if (!isFunction(unit) || !shows(types.returnedBy(unit), unit.type)) return false;
  const expected = isFunctionLiteral(unit) ? types.expectedAt(unit) : undefined;
  const call = callTaking(unit);
  if (!call) return !expected || showsWhenCalled(expected);
  // A generic callee does not track what its callback returns, so the value must reappear in the call's result.
  const parameters = callees.parametersAt(call, argumentsOf(call).indexOf(wrapped(unit) as ts.Expression));
  return (
    parameters.some((own) => showsWhenCalled(types.exactAt(own))) || allocationsAt(engine, call, "summary").length > 0
  );
}

function marksIn({ tracked }: Context, type: ts.Type, annotation?: ts.TypeNode): TrackedPath[] {
  return tracked.ofDeclared(type, annotation).filter(({ protocol }) => protocol.isMoveOnly);
}
