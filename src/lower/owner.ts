/**
 * Lowers something that outlives a call, such as an instance or an effect, to one function:
 *
 *     setUp();
 *     while (*) { one of its public methods, or of the callbacks that are registered by now }
 *     tearDown();
 *
 * Each of these hooks is a copy of its code, with the methods that it calls on `this` inlined. A callback has a flag,
 * which registering it sets, so path conditions know when it can run.
 */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { memberRunning } from "../host/class-layout.js";
import { listenerCallAt } from "../host/listeners.js";
import { graphOwner } from "../host/promises.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  type Unit,
  argumentsOf,
  isAccess,
  isAssignment,
  isFunction,
  memberOf,
  receiverOf,
  wrapped,
} from "../host/syntax.js";
import { scheduleOf } from "../host/timing.js";
import type { Closure, Graph, Hook, Node, Predicate } from "../ir/graph.js";
import { Place } from "../ir/places.js";
import { cached } from "../support/memo.js";
import { branch } from "./branches.js";
import { inline } from "./inline.js";
import { Lowering, type LoweringContext } from "./lowering.js";
import { isReturnValue } from "./promise-chains.js";
import { placeNamedBy } from "./repeated-tests.js";
import { finishGraph, lowerFieldInitialiser } from "./unit.js";

export interface Owner {
  readonly setUp: readonly Unit[];
  /** The function that `this.name` runs, or `unrelated` if the member cannot reach any tracked field. */
  readonly memberAt?: (access: Access, isEnding: boolean) => FunctionNode | "unrelated" | undefined;
  /** What can run after the set-up. If absent, only the set-up is lowered. */
  readonly life?: Life;
}

interface Life {
  /** The class, or the effect's callback. */
  readonly node: ts.Node;
  /** The methods that the owner's user may call at any time. */
  readonly methods: readonly FunctionNode[];
  /** The functions that unknown code, such as a subclass, may run. */
  readonly callbacks: readonly FunctionNode[];
  readonly tearDown: readonly FunctionNode[] | "returned";
  /** The functions that can reach a tracked field. If absent, all can. */
  readonly slice?: ReadonlySet<ts.Node>;
  readonly isSlot: (place: Place) => boolean;
}

/** A hook that runs only once its flag is set. */
export interface Registration {
  readonly hook: Hook;
  readonly flag: Predicate & { readonly place: Place };
}

export function lowerOwner(project: LoweringContext, unit: Unit, owner: Owner): Graph {
  const lowering = new Lowering(project, unit, owner);
  const { setUp, life } = owner;
  let last: Node | undefined;
  for (const code of setUp) last = run(lowering, { phase: "setUp", code, site: code });
  if (life) {
    for (const code of life.callbacks) register(lowering, { phase: "callback", code, site: headOf(code) });
    lowerLife(lowering, life);
    for (const code of life.tearDown === "returned" ? [] : life.tearDown)
      last = run(lowering, { phase: "tearDown", code, site: headOf(code) });
    for (const own of lowering.registrations.values())
      if (own.hook.phase === "tearDown") runIfRegistered(lowering, own);
  }
  // The exit resumes the jump that ended the last hook, as the edge out of a `finally` block does.
  lowering.jumps.jump("return", { kind: "end", site: unit }, { resumes: last });
  return finishGraph(lowering, []);
}

/** Builds the loop that runs any method or registered callback, in series so that the solver can skip many at once. */
function lowerLife(lowering: Lowering, { methods }: Life): void {
  const { builder } = lowering;
  const after = builder.label();
  const outermost = builder.region;
  builder.inRegion(() => {
    const head = builder.startLoop();
    const between = builder.emit({ kind: "boundary", event: "between" });
    if (!head || !between) return;
    // Move the boundary to the outer region, so that the values acquired in the set-up visit it too.
    outermost.boundaries.push(...builder.region.boundaries.splice(0));
    // No code polls a field in this loop, so what is known about a field still holds in the next iteration.
    builder.region.loopHead = undefined;
    const perhaps = (build: () => void, otherwise = builder.label()): void => {
      const start = builder.label();
      builder.fork([start], [otherwise]);
      builder.place(start);
      build();
      builder.goto(head);
      if (otherwise !== after) builder.place(otherwise);
    };
    perhaps(() => {
      perhaps(() => {
        builder.emit({ kind: "boundary", event: "again" });
        for (const code of methods) perhaps(() => run(lowering, { phase: "method", code, site: headOf(code) }));
      });
      // A callback may register more callbacks. They join the map during this iteration, and are lowered too.
      for (const own of lowering.registrations.values())
        if (own.hook.phase === "callback")
          perhaps(() => {
            runIfRegistered(lowering, own);
          });
    }, after);
  });
  builder.place(after);
}

/** Lowers a hook in place, and returns the node at which it ends. */
function run(lowering: Lowering, hook: Hook): Node | undefined {
  const { builder } = lowering;
  const { code } = hook;
  builder.hook = hook;
  hook.start = builder.emit({ kind: "join" });
  if (ts.isPropertyDeclaration(code)) lowerFieldInitialiser(lowering, code);
  const result = isFunction(code)
    ? inline(lowering, { code, given: code.parameters.map(() => ({})), isAwaited: true })
    : undefined;
  const end = builder.current;
  lowering.use(hook.phase === "callback" ? "discard" : "escape", result);
  builder.hook = undefined;
  return end;
}

function runIfRegistered(lowering: Lowering, { hook, flag }: Registration): void {
  lowering.builder.choose(
    (yes, no) => {
      branch(lowering, { tests: [], fact: { predicate: flag, check: { kind: "truthy" } } }, yes, no);
    },
    (isRegistered) => {
      if (!isRegistered) return;
      if (hook.schedule !== "repeatedly") setFlag(lowering, flag, hook.site, false);
      run(lowering, hook);
    },
  );
}

function register(lowering: Lowering, hook: Hook, key: ts.Node = hook.code): void {
  const { flag } = cached(lowering.registrations, key, () => {
    const place = new Place({ role: "temporary", name: "registered" });
    return { hook, flag: { place, inputs: [place], checks: [], tests: [], startsFalse: true } };
  });
  setFlag(lowering, flag, hook.site, true);
}

function setFlag({ builder }: Lowering, { place }: Registration["flag"], site: ts.Node, value: boolean): void {
  builder.emit({ kind: "bind", form: "temporary", target: place, site, known: { value } });
}

/**
 * Registers a closure that is stored, returned or passed to `call` as a hook of the current owner. Returns true if
 * nothing more needs lowering, and false if the closure is no hook, or may also run before the call returns.
 */
export function registerClosure(lowering: Lowering, { code, site }: Closure, call?: Call): boolean {
  const { project, owner, builder } = lowering;
  if (!owner?.life || !isFunction(code) || owner.life.slice?.has(code) === false || builder.hook?.phase === "tearDown")
    return false;
  if (owner.life.tearDown === "returned" && graphOwner(site) === owner.life.node && isReturnValue(site)) {
    register(lowering, { phase: "tearDown", code, site }, site);
    return true;
  }
  if (call && listenerCallAt(project, call)?.adds === false) return true;
  const { parent } = wrapped(site);
  const property = isAssignment(parent) && isAccess(parent.left) ? parent.left : undefined;
  const isHandler = property !== undefined && listeners.property.test(memberOf(property) ?? "");
  const position = call ? argumentsOf(call).indexOf(wrapped(site) as ts.Expression) : -1;
  const schedule = call ? scheduleOf(project, call, position) : isHandler ? "later" : undefined;
  const emitter = isHandler ? property.expression : call && receiverOf(call);
  const source = emitter && placeNamedBy(lowering, emitter)?.place;
  register(
    lowering,
    { phase: "callback", code, site: call ?? site, schedule, emitter: source && lowering.originalOf(source) },
    site,
  );
  return schedule === "later" || schedule === "repeatedly";
}

/** The name of a method, which may be that of the field that holds it. */
function headOf(code: FunctionNode): ts.Node {
  return memberRunning(code)?.name ?? code;
}
