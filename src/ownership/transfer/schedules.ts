/** When a closure runs, and how often, going by what it is given to. */
import type { Invoke } from "../../ir/graph.js";
import { suspends } from "../../ir/suspension.js";
import { has } from "../../protocols/effects.js";
import type { Protocol } from "../../protocols/protocol.js";
import { contractProtocol } from "../../protocols/protocols.js";
import { compileContract } from "../../protocols/compiled-contract.js";
import { parameterAt } from "../../host/callees.js";
import type { FunctionNode } from "../../host/syntax.js";
import { type Schedule, scheduleOf } from "../../host/timing.js";
import type { Engine } from "../engine.js";
import type { Summary } from "../summary.js";

/** The call that a closure is the callee or an argument of. */
export interface CallbackSite {
  readonly invoke: Invoke;
  readonly position: number | "callee";
}

/** A callback, as a value that calling consumes. How often a callee calls it is then an ordinary summary. */
const callbackProtocol = (onlyIfReturns: boolean): Protocol =>
  contractProtocol("callback", compileContract({ discipline: "affine", consumedBy: [{ call: true, onlyIfReturns }] }));
const CALLBACK = callbackProtocol(false);
/** For a callback that has done nothing when it throws, and so may be tried again. */
const RETRIABLE_CALLBACK = callbackProtocol(true);

/** `summary` is that of `closure` for the value in question. */
export function scheduleAt(
  engine: Engine,
  closure: FunctionNode,
  summary: Summary,
  { invoke, position }: CallbackSite,
): Schedule {
  const schedule =
    position === "callee"
      ? "atOnce"
      : (scheduleOf(engine, invoke.site, position) ?? scheduleInBody(engine, summary, invoke, position));
  return schedule === "atOnce" && (closure.asteriskToken || (suspends(engine.graphOf(closure)) && !invoke.isAwaited))
    ? "later"
    : schedule;
}

function scheduleInBody(engine: Engine, summary: Summary, invoke: Invoke, index: number): Schedule {
  const callee = engine.callees.bodyOf(invoke.site);
  if (!callee || callee.asteriskToken || parameterAt(callee, index)?.dotDotDotToken) return "later";
  const protocol = summary.throws.some((outcome) => has(outcome, "release")) ? CALLBACK : RETRIABLE_CALLBACK;
  const { returns, failures } = engine.summaryOf({ unit: callee, input: index, path: [], protocol });
  const isOverOnReturn =
    (invoke.isAwaited || !suspends(engine.graphOf(callee))) &&
    returns.every((outcome) => outcome.every(({ kind }) => kind === "release"));
  if (failures.length > 0) return isOverOnReturn ? "forEach" : "repeatedly";
  if (!isOverOnReturn) return "later";
  return returns.every((outcome) => has(outcome, "release")) ? "atOnce" : "untilFound";
}
