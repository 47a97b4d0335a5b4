/**
 * Lowers an owner, such as an instance, a component or a promise's executor, to one function:
 *
 *     setUp();
 *     while (*) {
 *       the effects that are due;
 *       one of its public methods, one of the callbacks that are registered by now, or the clean-up of an effect;
 *     }
 *     tearDown();
 *
 * Each of these hooks is a copy of its code, with the methods that it calls on `this` inlined. A closure has a flag,
 * which registering it sets, so path conditions know when it can run.
 */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { memberRunning } from "../host/class-layout.js";
import { listenerCallAt } from "../host/listeners.js";
import { graphOwner } from "../host/promises.js";
import type { Binding } from "../host/scope.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  type Unit,
  argumentsOf,
  calleeOf,
  isAccess,
  isAssignment,
  isFunction,
  memberOf,
  receiverOf,
  wrapped,
} from "../host/syntax.js";
import { type Schedule, scheduleOf } from "../host/timing.js";
import { type Closure, type Graph, type Hook, type Node, type Predicate, effectOf } from "../ir/graph.js";
import { Place } from "../ir/places.js";
import { cached } from "../support/memo.js";
import { branch } from "./branches.js";
import { inline } from "./inline.js";
import { Lowering, type LoweringContext } from "./lowering.js";
import { isReturnValue } from "./promise-chains.js";
import { placeNamedBy } from "./repeated-tests.js";
import { lowerStatements } from "./statements.js";
import { finishGraph, lowerFieldInitialiser } from "./unit.js";

export interface OwnerCode {
  readonly setUp: readonly Unit[];
  /** The function that `this.name` runs, or `unrelated` if the member cannot reach any tracked field. */
  readonly memberAt?: (access: Access, isEnding: boolean) => FunctionNode | "unrelated" | undefined;
  /** What can run after the set-up. If absent, only the set-up is lowered. */
  readonly life?: Life;
}

export interface Life {
  /** The class, or the function. */
  readonly node: ts.Node;
  /** The methods that the owner's user may call at any time. */
  readonly methods?: readonly FunctionNode[];
  /** The functions that unknown code, such as a subclass, may run. */
  readonly callbacks?: readonly FunctionNode[];
  /** The ways to end it, each a list of methods that run in turn. */
  readonly ends?: readonly (readonly FunctionNode[])[];
  /** For an executor: its parameters. It can end only once it has called one, or passed one on. */
  readonly settlers?: readonly Binding[] | undefined;
  /** The functions that can reach a tracked field. If absent, all can. */
  readonly slice?: ReadonlySet<ts.Node>;
  readonly isSlot: (place: Place) => boolean;
  /** What a closure becomes at `site`, in the `current` hook, if that is more than a plain callback. */
  readonly roleAt: (site: ts.Node, current: Hook | undefined) => HookRole | undefined;
  /** The function that `call` only wraps, as `useCallback` does. */
  readonly wrappedBy: (call: Call) => ts.Expression | undefined;
}

export type HookRole = Pick<Hook, "phase" | "schedule" | "effect" | "partOf">;

export type Flag = Predicate & { readonly place: Place };

/** A hook that runs only once its flag is set. */
export interface Registration {
  readonly hook: Hook;
  readonly flag: Flag;
  /** For an effect that repeats: set for good when it is registered, while `flag` says that it is due. */
  readonly exists?: Flag | undefined;
}

export function lowerOwner(project: LoweringContext, unit: Unit, owner: OwnerCode): Graph {
  const lowering = new Lowering(project, unit, owner);
  const { setUp, life } = owner;
  for (const code of setUp) run(lowering, { phase: "setUp", code, site: code });
  if (life) {
    for (const code of life.callbacks ?? []) register(lowering, { phase: "callback", code, site: headOf(code) });
    lowerLife(lowering, life);
    lowerEnd(lowering, life);
  } else lowering.jumps.jump("return", { kind: "end", site: unit });
  return finishGraph(lowering, []);
}

/** Builds the loop that runs any method or registered callback, in series so that the solver can skip many at once. */
function lowerLife(lowering: Lowering, { methods = [] }: Life): void {
  const { builder, registrations } = lowering;
  const after = builder.label();
  const outermost = builder.region;
  builder.inRegion(() => {
    const head = builder.startLoop();
    // A hook may register more hooks. They join the map during these iterations, and are lowered too.
    for (const own of registrations.values()) if (own.hook.effect) runIfRegistered(lowering, own);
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
    const again = (): unknown => builder.emit({ kind: "boundary", event: "again" });
    perhaps(() => {
      perhaps(() => {
        again();
        for (const code of methods) perhaps(() => run(lowering, { phase: "method", code, site: headOf(code) }));
      });
      for (const own of registrations.values()) {
        const { phase, schedule, effect, start } = own.hook;
        if (phase === "tearDown" || (effect && start)) continue;
        perhaps(() => {
          if (phase === "method" && schedule !== "repeatedly") again();
          runIfRegistered(lowering, own);
        });
      }
      for (const own of registrations.values()) {
        const { exists } = own;
        if (exists)
          perhaps(() => {
            ifSet(lowering, exists, () => {
              repeat(lowering, own);
            });
          });
      }
    }, after);
  });
  builder.place(after);
}

/** Cleans up after an effect, and makes it due again. What its last run registered is assumed to run no more. */
function repeat(lowering: Lowering, effect: Registration): void {
  for (const { hook, flag } of lowering.registrations.values()) {
    if (hook.partOf !== effect.hook) continue;
    if (hook.phase === "tearDown") runIfRegistered(lowering, { hook: { ...hook }, flag });
    else setFlag(lowering, flag, hook.site, false);
  }
  setFlag(lowering, effect.flag, effect.hook.site, true);
}

function lowerEnd(lowering: Lowering, { ends = [], settlers = [] }: Life): void {
  const { builder, jumps, registrations, unit } = lowering;
  const ending = builder.label();
  for (const flag of settlers.map((settler) => settlingOf(lowering, settler))) {
    const next = builder.label();
    branchOnFlag(lowering, flag, ending, next);
    builder.place(next);
  }
  if (settlers.length > 0) builder.stop();
  builder.place(ending);
  for (const own of registrations.values()) if (own.hook.phase === "tearDown") runIfRegistered(lowering, own);
  const ways = (ends.length > 0 ? ends : [[]]).map((methods) => ({ methods, start: builder.label() }));
  builder.fork(...ways.map(({ start }) => [start] as const));
  for (const { methods, start } of ways) {
    builder.place(start);
    const last = methods.map((code) => run(lowering, { phase: "tearDown", code, site: headOf(code) })).at(-1);
    // The exit resumes the jump that ended the last hook, as the edge out of a `finally` block does.
    jumps.jump("return", { kind: "end", site: unit }, { resumes: last });
  }
}

/** Lowers a hook in place, and returns the node at which it ends. */
function run(lowering: Lowering, hook: Hook): Node | undefined {
  const { builder } = lowering;
  const { code, phase, effect, schedule } = hook;
  const isExecutor = lowering.owner?.life?.node === code && lowering.owner.life.settlers !== undefined;
  const isDiscarded = effect ? !effect.result : isExecutor || (phase === "callback" && isLate(schedule));
  builder.hook = hook;
  hook.start = builder.emit({ kind: "join" });
  if (ts.isPropertyDeclaration(code)) lowerFieldInitialiser(lowering, code);
  if (ts.isSourceFile(code)) lowerStatements(lowering, code.statements);
  const result = isFunction(code)
    ? inline(lowering, { code, given: code.parameters.map(() => ({})), isAwaited: true, isDiscarded })
    : undefined;
  const end = builder.current;
  lowering.use(isDiscarded ? "discard" : "escape", result);
  builder.hook = undefined;
  return end;
}

function runIfRegistered(lowering: Lowering, { hook, flag }: Registration): void {
  ifSet(lowering, flag, () => {
    const staysRegistered = hook.phase === "method" || (hook.schedule === "repeatedly" && !hook.effect);
    if (!staysRegistered) setFlag(lowering, flag, hook.site, false);
    run(lowering, hook);
  });
}

function ifSet(lowering: Lowering, flag: Flag, build: () => void): void {
  lowering.builder.choose(
    (yes, no) => {
      branchOnFlag(lowering, flag, yes, no);
    },
    (isSet) => {
      if (isSet) build();
    },
  );
}

function register(lowering: Lowering, hook: Hook, key: ts.Node = hook.code): void {
  const repeats = hook.effect !== undefined && hook.schedule === "repeatedly";
  const { flag, exists } = cached(lowering.registrations, key, () => ({
    hook,
    flag: newFlag(),
    exists: repeats ? newFlag() : undefined,
  }));
  setFlag(lowering, flag, hook.site, true);
  if (exists) setFlag(lowering, exists, hook.site, true);
}

function newFlag(binding?: Binding): Flag {
  const place = new Place({ role: "temporary", name: "registered" });
  return { place, inputs: [place], checks: [], tests: [], startsFalse: true, settler: binding };
}

function setFlag({ builder }: Lowering, { place }: Flag, site: ts.Node, value: boolean): void {
  builder.emit({ kind: "bind", form: "temporary", target: place, site, known: { value } });
}

function branchOnFlag(lowering: Lowering, predicate: Flag, yes: Node, no: Node): void {
  branch(lowering, { tests: [], fact: { predicate, check: { kind: "truthy" } } }, yes, no);
}

/** The flag that says that an executor has called `settler`, or passed it on. */
function settlingOf(lowering: Lowering, settler: Binding): Flag {
  return cached(lowering.settlings, settler, newFlag);
}

/** Notes that the owner's promise may settle from here on, if `name` is its `resolve` or its `reject`. */
export function noteSettling(lowering: Lowering, name: ts.Identifier): void {
  const { scopes } = lowering.project;
  const settler = lowering.owner?.life?.settlers?.find((own) => own === scopes.bindingOf(scopes.originalOf(name)));
  if (settler) setFlag(lowering, settlingOf(lowering, settler), name, true);
}

/** Registers a closure as the hook that its place in the code makes it, and returns whether it is one. */
export function registerHook(lowering: Lowering, { code, site }: Closure): boolean {
  const role = lowering.owner?.life?.roleAt(site, lowering.builder.hook);
  if (role && isFunction(code)) register(lowering, { ...role, code, site }, site);
  return role !== undefined;
}

/**
 * Registers a closure that is stored, returned or passed to `call` as a hook of the current owner. Returns true if
 * nothing more needs lowering, and false if the closure is no hook, or may also run before the call returns.
 */
export function registerClosure(lowering: Lowering, closure: Closure, call?: Call): boolean {
  const { project, owner, builder } = lowering;
  const { code, site } = closure;
  if (!owner?.life || !isFunction(code) || owner.life.slice?.has(code) === false) return false;
  if (call && listenerCallAt(project, call)?.adds === false) return true;
  if (builder.hook?.phase === "tearDown") return false;
  const isLost = lowering.discardedResults.has(graphOwner(site)) && isReturnValue(site);
  if (isLost || registerHook(lowering, closure)) return true;
  const { parent } = wrapped(site);
  const property = isAssignment(parent) && isAccess(parent.left) ? parent.left : undefined;
  const isHandler = property !== undefined && listeners.property.test(memberOf(property) ?? "");
  const position = call ? argumentsOf(call).indexOf(wrapped(site) as ts.Expression) : -1;
  const schedule = call ? scheduleOf(project, call, position) : isHandler ? "later" : undefined;
  const emitter = isHandler ? property.expression : call && receiverOf(call);
  const source = emitter && placeNamedBy(lowering, emitter)?.place;
  register(
    lowering,
    {
      phase: "callback",
      code,
      site: call ?? site,
      schedule,
      emitter: source && lowering.originalOf(source),
      partOf: effectOf(builder.hook),
    },
    site,
  );
  return isLate(schedule);
}

/** Registers a method that calls itself, as to try again, as a callback. Returns whether `call` is such a call. */
export function registerRecursion(lowering: Lowering, call: Call): boolean {
  const code = lowering.owner?.life && lowering.builder.hook?.phase !== "tearDown" && lowering.memberAt(calleeOf(call));
  const isRecursive = typeof code === "object" && lowering.activations.has(code) && argumentsOf(call).length === 0;
  if (isRecursive) register(lowering, { phase: "callback", code, site: call, schedule: "later" }, call);
  return isRecursive;
}

function isLate(schedule: Schedule | undefined): boolean {
  return schedule === "later" || schedule === "repeatedly";
}

/** The name of a method, which may be that of the field that holds it. */
function headOf(code: FunctionNode): ts.Node {
  return memberRunning(code)?.name ?? code;
}
