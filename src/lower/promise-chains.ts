/**
 * Lowers a promise chain to the `await` and `try` that it means, with literal callbacks inlined.
 *
 *     p.then((a) => f(a)).catch(g).finally(h)
 *
 *     try { try { const a = await p; await f(a); } catch (e) { await g(e); } } finally { await h(); }
 *
 * A chain that nothing waits for here becomes a `Task`.
 */
import ts from "typescript";
import { isAwaited } from "../host/awaits.js";
import { type ChainLink, chainLinkAt, isInlined } from "../host/promises.js";
import { completionOfCallback } from "../host/reachability.js";
import { isCall, unwrap, wrapped } from "../host/syntax.js";
import type { ExitKind, Node, Task } from "../ir/graph.js";
import { AWAITED } from "../ir/paths.js";
import type { Operand, Place } from "../ir/places.js";
import { lazy } from "../support/memo.js";
import { isChain, lowerChain, lowerPassed } from "./calls.js";
import { branchOnValue } from "./conditions.js";
import { lowerExpression, waitFor } from "./expressions.js";
import { deliver, inlinableAt, inline, settled } from "./inline.js";
import type { Lowering } from "./lowering.js";

/** What the links of one chain share. */
interface Chain {
  /** How many handlers enclose the chain. The chain's own handlers get its rejections, but not what its first call throws. */
  readonly depth: number;
  /** The label after the whole chain, to which a short-circuiting `?.` jumps. */
  readonly skipped: Node;
  readonly task?: Task;
}

export function lowerPromiseChain(lowering: Lowering, last: ChainLink): Operand {
  const { builder, jumps } = lowering;
  const { call: site } = last;
  const result = lowering.temporary(site);
  const isWaitedFor = isAwaited(site) || lowering.settledCalls.has(site);
  const isReturned =
    !isWaitedFor && jumps.depth + lowering.cleanups === 0 && !lowering.returnFromInlined && isReturnValue(site);
  lowering.returnsChain ||= isReturned;
  const target = isWaitedFor ? result.place : result.place.child(AWAITED);
  builder.inRegion(() => {
    const chain = { depth: jumps.depth, skipped: builder.label() };
    const build = (task?: Task): void => {
      deliver(lowering, lowerLink(lowering, last, { ...chain, task }), target, site);
    };
    if (isWaitedFor || isReturned) build();
    else lowerTask(lowering, site, result.place, build);
    builder.place(chain.skipped);
  });
  return result;
}

function lowerTask(
  { builder, jumps }: Lowering,
  site: ts.CallExpression,
  promise: Place,
  build: (task: Task) => void,
): void {
  const outer = builder.task;
  const task: Task = { site, code: [site], promise, start: undefined, ends: [] };
  const settle = (exit: ExitKind): void => {
    builder.task = outer;
    const node = builder.emit({ kind: "settle", task, exit });
    if (node) task.ends.push(node);
  };
  const body = (): void => {
    build(task);
  };
  jumps.contain(body, settle);
}

/** Lowers a chain up to and including `link`, and returns the value that its promise is fulfilled with. */
function lowerLink(lowering: Lowering, link: ChainLink, chain: Chain): Operand | undefined {
  const { builder, jumps } = lowering;
  const { call, promise, onFulfilled, onRejected, onFinally } = link;
  const earlier = chainLinkAt(unwrap(promise));
  const result = lowering.temporary(call);
  let value: Operand | undefined;
  const settle = (): void => {
    value = builder.nested(() => (earlier ? lowerLink(lowering, earlier, chain) : lowerStart(lowering, link, chain)));
  };
  const handle = (callback: ts.Expression | undefined, argument: Operand | undefined): void => {
    deliver(lowering, callback ? lowerCallback(lowering, link, callback, argument) : argument, result.place, call);
  };
  const fulfil = (): void => {
    handle(onFulfilled, value);
  };

  if (onFinally) {
    jumps.tryFinally(onFinally, settle, () => {
      lowering.use("discard", lowerCallback(lowering, link, onFinally, undefined));
    });
    return value;
  }
  if (onRejected) {
    const reject = (): void => {
      handle(onRejected, lowering.create(onRejected));
    };
    jumps.tryCatch(onRejected, settle, reject, fulfil);
  } else {
    settle();
    fulfil();
  }
  return settled(result);
}

function lowerStart(
  lowering: Lowering,
  { call, promise }: ChainLink,
  { depth, skipped, task }: Chain,
): Operand | undefined {
  const { builder, jumps } = lowering;
  const node = unwrap(promise);
  lowering.settledCalls.add(node);
  const operand = jumps.outside(depth, () =>
    isChain(node) ? lowerChain(lowering, node, skipped) : lowerExpression(lowering, promise),
  );
  const isOptional = ts.isPropertyAccessExpression(call.expression) && call.expression.questionDotToken !== undefined;
  if (isOptional && !isCall(node)) {
    const present = builder.label();
    branchOnValue(lowering, operand, { kind: "nullish" }, skipped, present);
    builder.place(present);
  }
  const value = isCall(node) ? operand : waitFor(lowering, operand, promise);
  if (task && builder.current) {
    builder.current.task = builder.task = task;
    task.start = builder.current;
  }
  jumps.mayThrow("await", { kind: "await", site: promise });
  return settled(value);
}

/** Lowers an awaited call of a chain's callback, inlined if possible, and returns its fulfilled value. */
function lowerCallback(
  lowering: Lowering,
  link: ChainLink,
  callback: ts.Expression,
  argument: Operand | undefined,
): Operand | undefined {
  const code = isInlined(callback) ? callback : inlinableAt(lowering, callback, "chain");
  if (code) return inline(lowering, { code, given: [{ source: argument }], isAwaited: true, isCallback: true });
  const { builder, jumps, project } = lowering;
  const closure = lowering.closureOf(callback);
  const result = lowering.temporary(link.call);
  builder.emit({
    kind: "invoke",
    site: link.call,
    callback,
    callee: lowerPassed(lowering, callback),
    receiver: undefined,
    member: undefined,
    arguments: [argument],
    closures: closure ? [{ ...closure, position: "callee" }] : [],
    target: result.place,
    isAwaited: true,
  });
  const completion = lazy(() => completionOfCallback(project, callback));
  jumps.mayThrow("throw", { kind: "never", site: callback }, () => completion() === "throws");
  jumps.mayThrow("known", { kind: "call", site: callback }, () => {
    const body = completion() === "returns" ? project.callees.functionAt(callback) : undefined;
    return body !== undefined && project.isKnownToThrow(body);
  });
  jumps.mayThrow("await", { kind: "await", site: link.call }, () => completion() === "rejects");
  builder.continueIf(() => completion() !== "throws");
  return settled(result);
}

export function isReturnValue(expression: ts.Node): boolean {
  const outer = wrapped(expression);
  const { parent } = outer;
  if (ts.isConditionalExpression(parent)) return parent.condition !== outer && isReturnValue(parent);
  return ts.isReturnStatement(parent) || (ts.isArrowFunction(parent) && parent.body === outer);
}
