/** The words and the paths for values that a class or an effect should have released. */
import ts from "typescript";
import type { FieldLeak } from "../checks/fields.js";
import type { Leak, Subject } from "../checks/findings.js";
import type { Engine } from "../ownership/engine.js";
import { listenerAddedBy } from "../protocols/lifetimes/listeners.js";
import { memberRunning } from "../host/class-layout.js";
import {
  type Call,
  argumentsOf,
  calleeOf,
  isCall,
  isFunction,
  isFunctionLiteral,
  nameOf,
  unwrap,
} from "../host/syntax.js";
import { givesNothing } from "../host/walk.js";
import { consumersOf, spell } from "./consumers.js";
import { type PathStep, spanOf } from "./diagnostic.js";
import { remedyByEvidence } from "./evidence.js";
import type { Message } from "./messages.js";
import { pathOfLeak } from "./path.js";
import { uncapitalised } from "./remedy.js";
import { type LineAt, describeJump, describeValue, lineOf } from "./wording.js";

export interface Wording extends Message {
  readonly path: readonly PathStep[];
}

export function wordFieldLeak(engine: Engine, leak: FieldLeak, lineAt: LineAt): Wording {
  const { fault, site, store } = leak;
  const data = { value: describeValue(leak), remedy: remedyFor(engine, leak) };
  const start = (ending = ""): PathStep[] =>
    store
      ? [
          { at: spanOf(store.source), note: ts.isParameter(store.source) ? "received here" : "acquired here" },
          { at: spanOf(store.site), note: `stored here${ending}` },
        ]
      : [{ at: spanOf(site), note: "added here" }];
  switch (fault.how) {
    case "never":
      return { messageId: "fieldNeverConsumed", data, path: start(", and never consumed") };
    case "futile":
      return {
        messageId: "listenerNeverRemoved",
        data: { line: lineOf(fault.at, lineAt) },
        path: [...start(), { at: spanOf(fault.at), note: "another function is removed here" }],
      };
    case "left": {
      const { method, release, trace } = fault;
      const member = memberRunning(method) ?? method;
      const jump = trace.solution.jumpTo(trace.event) ?? { kind: "end", site: method };
      return {
        messageId: "fieldLeftByRelease",
        data: {
          ...data,
          ...(isListener(site) && { remedy: `Remove it, as line ${lineOf(release, lineAt)} does,` }),
          method: nameOf(member) ?? "",
          line: jump.kind === "end" ? String(lineAt(jump.site.end)) : lineOf(jump.site, lineAt),
        },
        path: [
          ...start(),
          { at: spanOf(member.name ?? member), note: "this ends the instance" },
          ...pathOfLeak({ ...leak, ...trace, loss: { how: "exit", jump } }),
        ],
      };
    }
    case "removed":
    case "overwritten": {
      const { how, at, run, trace } = fault;
      const within = pathOfLeak({ ...leak, ...trace, loss: { how: "overwritten", at } }).slice(
        run.length > 0 ? 0 : 1,
        -1,
      );
      const first = how === "removed" ? "this may be called next" : "this may run again";
      return {
        messageId: how === "removed" ? "fieldEmptied" : "fieldOverwritten",
        data: { ...data, line: lineOf(how === "removed" ? at : (run[0] ?? at), lineAt) },
        path: [
          ...start(),
          ...run.map((step, index) => ({
            at: spanOf(headOf(step)),
            note: index === 0 ? first : "and leads to this call",
          })),
          ...within,
          { at: spanOf(at), note: `${how} here, while it is still owed` },
        ],
      };
    }
  }
}

export function wordEffectLeak(engine: Engine, leak: Leak, lineAt: LineAt): Wording {
  const { site, solution, loss } = leak;
  const { unit } = solution.problem.graph;
  const hasCleanup = isFunction(unit) && !givesNothing(unit);
  const exit = "jump" in loss && hasCleanup ? ` ${describeJump(loss.jump, lineAt)}` : "";
  const remedy = isListener(site) ? describeRemoval(site) : remedyFor(engine, leak);
  const path =
    "jump" in loss || "at" in loss
      ? pathOfLeak(leak)
      : [{ at: spanOf(site), note: "started here, and nothing keeps a way to end it" }];
  return { messageId: "outlivesEffect", data: { value: describeValue(leak), exit, remedy }, path };
}

function remedyFor(engine: Engine, leak: Subject): string {
  const [consumer] = consumersOf(engine, leak.protocol);
  const byTerms =
    consumer?.form === "call" && leak.name === undefined
      ? "Call it"
      : consumer && `Call \`${spell(consumer, leak.name)}\``;
  const remedy = remedyByEvidence(leak) ?? byTerms ?? "Pass it to a function that consumes it";
  return leak.name === undefined && leak.container === undefined
    ? `Keep it in a variable, and ${uncapitalised(remedy)}`
    : remedy;
}

function isListener(site: ts.Node): site is Call {
  return isCall(site) && listenerAddedBy(site) !== undefined;
}

function describeRemoval(listener: Call): string {
  const handler = argumentsOf(listener).map(unwrap)[1];
  return handler && (isFunctionLiteral(handler) || isCall(handler))
    ? "Keep its handler in a variable, and remove that"
    : "Remove it";
}

function headOf(step: ts.Node): ts.Node {
  return isCall(step) ? calleeOf(step) : step;
}
