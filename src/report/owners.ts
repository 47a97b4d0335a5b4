/** The words and the paths for values that a class or an effect should have released. */
import type { Leak } from "../checks/findings.js";
import type { ClassLeak } from "../checks/owners/classes.js";
import { type Call, argumentsOf, isCall, isFunction, textOfName, unwrap } from "../host/syntax.js";
import { givesNothing } from "../host/walk.js";
import { isMadeOnTheSpot } from "../infer/listeners.js";
import { callsAround } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import type { PathStep } from "./diagnostic.js";
import type { Message } from "./messages.js";
import { pathOfLeak, step, stepOfOrigin } from "./path.js";
import { describeRemedyInOwner } from "./remedy.js";
import { fateOf } from "./verbs.js";
import { type LineAt, describeJump, describeValue, lineOf } from "./wording.js";

interface Wording extends Message {
  readonly path: readonly PathStep[];
}

export function wordClassLeak(engine: Engine, leak: ClassLeak, lineAt: LineAt): Wording {
  const { fault, site, store } = leak;
  const fate = fateOf(engine, leak);
  const data = { value: describeValue(leak), fate, remedy: describeRemedyInOwner(engine, leak) };
  const start = (ending = ""): PathStep[] =>
    store
      ? [stepOfOrigin(store.source, leak.protocol), step(store.site, `stored here${ending}`)]
      : [step(site, "added here")];
  switch (fault.how) {
    case "never":
      return { messageId: "fieldNeverConsumed", data, path: start(`, and never ${fate}`) };
    case "futile":
      return {
        messageId: "listenerNeverRemoved",
        data: { line: lineOf(fault.at, lineAt) },
        path: [...start(), step(fault.at, "another function is removed here")],
      };
    case "left": {
      const { solution, loss } = fault.leak;
      const { site: end = site } = solution.problem.graph.nodes.findLast(({ hook }) => hook)?.hook ?? {};
      const jump = "jump" in loss ? loss.jump : { kind: "end", site: end };
      const [removal] = store ? [] : solution.events("release");
      return {
        messageId: "fieldLeftByRelease",
        data: {
          ...data,
          ...(removal && { remedy: `Remove it, as line ${lineOf(removal.by.site, lineAt)} does,` }),
          method: textOfName(end) ?? "",
          line: jump.kind === "end" ? String(lineAt(jump.site.end)) : lineOf(jump.site, lineAt),
        },
        path: [...start(), ...pathOfLeak(fault.leak, `it has not been ${fate}`).slice(1)],
      };
    }
    case "emptied":
    case "overwritten": {
      const { how, at: node } = fault;
      const at = "site" in node.operation ? node.operation.site : site;
      const steps = pathOfLeak({ ...fault.leak, loss: { how: "overwritten", at } }).filter(
        (own) => own.at.start !== at.getStart() && own.at.start !== store?.site.getStart(),
      );
      const hasComeRound = steps.some(({ at: own }) => node.hook && own.start === node.hook.site.getStart());
      const calls = (hasComeRound ? callsAround(node.call) : []).map(({ name }) =>
        step(name, "and leads to this call"),
      );
      return {
        messageId: how === "emptied" ? "fieldEmptied" : "fieldOverwritten",
        data: {
          ...data,
          line: lineOf(how === "overwritten" && hasComeRound && node.hook ? node.hook.site : at, lineAt),
        },
        path: [
          ...start(),
          ...steps,
          ...calls.reverse(),
          step(at, `${how === "emptied" ? "dropped" : how} here, without being ${fate}`),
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
  const remedy =
    isCall(site) && leak.protocol.name === "listener" ? describeRemoval(site) : describeRemedyInOwner(engine, leak);
  const fate = fateOf(engine, leak);
  const isCleanedUp = [...solution.pathTo(leak.event)].some(({ edge }) => edge.to.hook?.phase === "tearDown");
  const path =
    "jump" in loss || "at" in loss
      ? pathOfLeak(leak, isCleanedUp ? `it is not ${fate} by the cleanup function` : `it is never ${fate}`)
      : [step(site, "started here, and nothing keeps a way to end it")];
  return { messageId: "outlivesEffect", data: { value: describeValue(leak), exit, remedy }, path };
}

function describeRemoval(listener: Call): string {
  const handler = argumentsOf(listener).map(unwrap)[1];
  return handler && isMadeOnTheSpot(handler) ? "Keep its handler in a variable, and remove that" : "Remove it";
}
