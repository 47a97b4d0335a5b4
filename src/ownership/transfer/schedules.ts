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

/** A protocol under which calling a callback consumes it, so that a summary shows how often a callee calls it. */
const callbackProtocol = (onlyIfReturns: boolean): Protocol =>
  contractProtocol("callback", compileContract({ discipline: "affine", consumedBy: [{ call: true, onlyIfReturns }] }));
const CALLBACK = callbackProtocol(false);
/** The protocol of a callback that releases nothing when it throws, and so may be called again. */
const RETRIABLE_CALLBACK = callbackProtocol(true);

/** When and how often the call runs `closure`. `summary` is what `closure` does with the tracked value. */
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
