/** The words and the paths for values that an owner should have released. */
import ts from "typescript";
import type { OwnerLeak } from "../checks/owners/leaks.js";
import { memberRunning } from "../host/class-layout.js";
import { callTakingFunction } from "../host/mentions.js";
import { argumentsOf, calleeOf, isCall, isFunction, lastNameOf, textOfName } from "../host/syntax.js";
import { givesNothing } from "../host/walk.js";
import { isMadeOnTheSpot } from "../infer/listeners.js";
import { callsAround, effectOf } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { endsOf, lifecycleOf } from "../ownership/owners/classes.js";
import { type Owner, isEndOfFactory, membersReturnedBy } from "../ownership/owners/owners.js";
import { type PathStep, spanOf } from "./diagnostic.js";
import type { Message } from "./messages.js";
import { pathOfLeak, step, stepOfJump, stepOfOrigin } from "./path.js";
import { describeRemedyInOwner } from "./remedy.js";
import { fateOf } from "./verbs.js";
import { type LineAt, describeJump, describeValue, lineOf } from "./wording.js";

interface Wording extends Message {
  readonly path: readonly PathStep[];
}

/** What to call each kind of owner, and where its values are to be released. */
const OWNERS: Record<Owner["kind"], readonly [noun: string, place: string]> = {
  instance: ["its instance", "when the instance ends"],
  component: ["its component", "when the component ends"],
  effects: ["its effect", "in the effect's cleanup"],
  factory: ["the object that this function returns", "when that object ends"],
  executor: ["its promise", "wherever the promise settles"],
  call: ["the call that it is for", "in a `finally` block"],
};

function wordsFor(engine: Engine, owner: Owner): readonly [noun: string, place: string] {
  const { decoratedBy, extending } = (owner.kind === "instance" && lifecycleOf(engine, owner.node)) || {};
  return OWNERS[(decoratedBy ?? extending) ? "component" : owner.kind];
}

export function wordOwnerLeak(engine: Engine, leak: OwnerLeak, lineAt: LineAt): Wording {
  const { fault, site, owner, store } = leak;
  const fate = fateOf(engine, leak);
  const data = { value: describeValue(leak), fate, remedy: remedyFor(engine, leak), owner: wordsFor(engine, owner)[0] };
  const start = stepsOfStart(leak);
  switch (fault.how) {
    case "never":
      if (store?.place.variable.role !== "this") return wordLeft(engine, leak, data, lineAt);
      return {
        messageId: "fieldNeverConsumed",
        data,
        path: [...stepsOfStart(leak, `, and never ${fate}`), ...stepsOfEnd(engine, leak)],
      };
    case "left":
      return wordLeft(engine, leak, data, lineAt);
    case "inherited":
      return {
        messageId: "inheritedEndSkipped",
        data: { method: textOfName(site) ?? "" },
        path: [...start, step(site, `this is called last, and it is not ${fate}`)],
      };
    case "futile":
      return {
        messageId: "listenerNeverRemoved",
        data: { line: lineOf(fault.at, lineAt) },
        path: [...start, step(fault.at, "another listener is removed here")],
      };
    case "late":
      return {
        messageId: "startedAfterEnd",
        data: { ...data, line: lineOf(fault.at, lineAt) },
        path: [step(fault.at, `${data.owner} may end while this waits`), ...start],
      };
    case "emptied":
    case "overwritten": {
      const { how, at: node } = fault;
      const at = "site" in node.operation ? node.operation.site : site;
      const steps = stepsAfterStart(leak, pathOfLeak({ ...fault.leak, loss: { how: "overwritten", at } })).filter(
        (own) => own.at.start !== at.getStart(),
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
          ...start,
          ...steps,
          ...calls.reverse(),
          step(at, `${how === "emptied" ? "dropped" : how} here, without being ${fate}`),
        ],
      };
    }
  }
}

/** The words for a value that is still live at its owner's end. */
function wordLeft(
  engine: Engine,
  leak: OwnerLeak,
  data: Record<"value" | "fate" | "remedy" | "owner", string>,
  lineAt: LineAt,
): Wording {
  const { owner, effect, fault } = leak;
  const found = "leak" in fault && fault.leak.event.kind === "exit" ? fault.leak : undefined;
  const edges = [...(found?.solution.pathTo(found.event) ?? [])].map(({ edge }) => edge);
  const end = edges.find(({ from }) => from.hook?.phase === "tearDown")?.from.hook;
  const start = stepsOfStart(leak);
  if (effect?.callback.result === "cleanup") {
    // It is lost at the effect's own way out, or at that of the cleanup function.
    const jump = edges.find(
      ({ from, jump: own }) =>
        own && from.hook && from.hook.phase !== "callback" && effectOf(from.hook)?.code === effect.code,
    )?.jump;
    const exit = jump && !givesNothing(effect.code) ? ` ${describeJump(jump, lineAt)}` : "";
    const last = stepOfJump(jump ?? { kind: "end", site: effect.code });
    const steps =
      found && jump
        ? stepsAfterStart(leak, pathOfLeak({ ...found, loss: { how: "exit", jump } })).filter(
            ({ at }) => at.start !== last.at.start && effect.code.pos <= at.start && at.end <= effect.code.end,
          )
        : [];
    return {
      messageId: "outlivesEffect",
      data: { ...data, exit },
      path: [...start, ...steps, { ...last, note: `${last.note}, and it is not ${data.fate}` }],
    };
  }
  const method = end && memberRunning(end.code) && textOfName(end.site);
  if (!found || !method || end.code.getSourceFile() !== leak.site.getSourceFile()) {
    const place = effect?.repeats ? OWNERS.effects : wordsFor(engine, owner);
    const wording = { ...data, owner: place[0], remedy: `${data.remedy} ${place[1]}` };
    return { messageId: "outlivesItsOwner", data: wording, path: [...start, ...stepsOfEnd(engine, leak)] };
  }
  const jump = "jump" in found.loss ? found.loss.jump : { kind: "end", site: end.code };
  const line = jump.kind === "end" ? String(lineAt(jump.site.end)) : lineOf(jump.site, lineAt);
  const steps = stepsAfterStart(leak, pathOfLeak(found, `it has not been ${data.fate}`));
  return { messageId: "fieldLeftByRelease", data: { ...data, method, line }, path: [...start, ...steps] };
}

/** Where the value starts, what keeps it alive, and where the owner stores it. */
function stepsOfStart({ start: { site, source }, store, protocol }: OwnerLeak, ending = ""): PathStep[] {
  // A chain of calls may have many lines, and it is the last call that starts the value.
  const callee = isCall(site) && spanOf(site).end < site.end ? calleeOf(site) : undefined;
  const name = source && !isCall(source) ? lastNameOf(source) : undefined;
  return [
    stepOfOrigin(callee && ts.isPropertyAccessExpression(callee) ? callee.name : site, protocol),
    ...(source ? [step(source, `${name === undefined ? "this" : `\`${name}\``} lives on, and keeps it alive`)] : []),
    ...(store ? [step(store.site, `stored here${ending}`)] : []),
  ];
}

function stepsAfterStart({ store }: OwnerLeak, steps: readonly PathStep[]): PathStep[] {
  return steps.slice(1).filter(({ at }) => at.start !== store?.site.getStart());
}

/** Where an owner ends, for a value that no code of its end comes near. */
function stepsOfEnd(engine: Engine, { owner, effect }: OwnerLeak): PathStep[] {
  const { kind, node } = owner;
  if (effect?.repeats)
    return [{ ...stepOfJump({ kind: "end", site: effect.code }), note: "the effect may run again after this" }];
  if (kind === "call") return [stepOfJump({ kind: "end", site: node })];
  if (kind === "executor") return [step(callTakingFunction(node) ?? node, "this promise may settle while it is live")];
  const members =
    kind === "factory" && isFunction(node)
      ? membersReturnedBy(engine, node).filter((own) => isEndOfFactory(engine, node, own))
      : [];
  const [end] =
    kind === "instance"
      ? endsOf(engine, node)
          .flat()
          .map((own) => memberRunning(own) ?? own)
      : members;
  const { name } = (end ?? node) as ts.NamedDeclaration;
  if (end) return [step(name ?? end, "this is called last, and leaves it")];
  const hasEnd = kind !== "instance" || lifecycleOf(engine, node) !== undefined;
  return hasEnd && !ts.isSourceFile(node) ? [step(name ?? node, "this ends, and no cleanup releases it")] : [];
}

function remedyFor(engine: Engine, leak: OwnerLeak): string {
  const { site, kind, tie } = leak.start;
  if (tie) return `Call \`${tie.object.getText()}.${tie.firing[0] ?? ""}()\``;
  if (kind !== "listener" || !isCall(site)) return describeRemedyInOwner(engine, leak, site);
  return argumentsOf(site).slice(1, 2).some(isMadeOnTheSpot)
    ? "Keep its handler in a variable, and remove that"
    : "Remove it";
}
