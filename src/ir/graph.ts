/** A function as a control-flow graph of a few ownership operations. Nothing after lowering looks at statements. */
import type ts from "typescript";
import type { Callback } from "../contracts/format.js";
import { type Check, type Constant, type Known, passes } from "../host/constants.js";
import type { Probe } from "../host/probes.js";
import type { Binding } from "../host/scope.js";
import { type Call, type Unit, contains } from "../host/syntax.js";
import type { Schedule } from "../host/timing.js";
import type { Path } from "./paths.js";
import type { Operand, Place, Variable } from "./places.js";

export interface Graph {
  readonly unit: Unit;
  /** In source order, with the entry first and the exits last. Only a loop has an edge to an earlier node. */
  readonly nodes: readonly Node[];
  readonly firstExit: number;
  /** For each parameter, the temporary that holds its argument on entry. */
  readonly arguments: readonly Place[];
  /** Whether the function is async or returns a promise chain, so that its exits settle its result. */
  readonly isAsync: boolean;
  /** Where `return` puts its value. */
  readonly result: Place;
  /** The place of a variable, or of `this`, whether or not this function names it. */
  readonly placeOf: (binding: Binding | "this") => Place;
  /** The nodes that name each variable, in order. */
  readonly mentions: ReadonlyMap<Variable, readonly Node[]>;
  /** The nodes that have each place as their target, in order. */
  readonly writes: ReadonlyMap<Place, readonly Node[]>;
  /** The nodes at which each local function or class is called, passed, stored or returned, in order. */
  readonly runs: ReadonlyMap<ts.Node, readonly Node[]>;
  /** The nodes that each call, literal or assignment is lowered to, in order, those of every inlined copy included. */
  readonly sites: ReadonlyMap<ts.Node, readonly Node[]>;
  /** The local functions that are inlined in this graph. */
  readonly copied: ReadonlySet<ts.Node>;
  /** The expressions that are returned before a `finally` block runs, or a `using` block ends. */
  readonly returnedPastCleanup: ReadonlySet<ts.Node>;
  /** The promise chains that nothing waits for, each keyed by its last call. */
  readonly tasks: ReadonlyMap<ts.Node, Task>;
  /** For the graph of an owner: whether a place is tracked from one hook to the next. */
  readonly isSlot?: ((place: Place) => boolean) | undefined;
}

/** A separately run piece of an owner, such as a constructor, a method or a listener. */
export interface Hook {
  readonly phase: "setUp" | "method" | "callback" | "tearDown";
  readonly code: Unit;
  /** Where to point at the hook: a method's name, the code that registers a callback, or else `code` itself. */
  readonly site: ts.Node;
  /** When a callback runs. If that is not known, it is assumed to run once. */
  readonly schedule?: Schedule | undefined;
  /** The object that a callback is registered on: `socket` in `socket.on("data", callback)`. */
  readonly emitter?: Place | undefined;
  /** For an effect, which is a part of the set-up that a framework runs by itself: how the framework runs it. */
  readonly effect?: Callback | undefined;
  /** For a clean-up, which also runs before its effect is repeated, and for a callback of an effect: that effect. */ readonly partOf?:
    Hook | undefined;
  start?: Node | undefined;
}

/** The effect that `hook` is, or is part of. */
export function effectOf(hook: Hook | undefined): Hook | undefined {
  return hook?.effect ? hook : hook?.partOf;
}

export interface Node {
  index: number;
  readonly operation: Operation;
  readonly edges: Edge[];
  region: Region;
  /** The lowest index reachable from this node: that of its outermost loop's head, or else its own. */
  horizon: number;
  /** The promise chain that this node is part of, if that chain is neither awaited nor returned. */
  task?: Task | undefined;
  call?: InlinedCall | undefined;
  hook?: Hook | undefined;
  /** The code of the innermost `catch` or `finally` that this node is part of. */
  handler?: ts.Node | undefined;
  /** The innermost condition that this node helps to evaluate, or is an outcome of. */
  condition?: ts.Node | undefined;
}

/** A call of a local function that is inlined: the graph has a copy of the callee in its place. */
export interface InlinedCall {
  readonly name: ts.Node;
  /** The index at which the copy starts. */
  readonly start: number;
  readonly outer: InlinedCall | undefined;
}

/** `call` and the inlined calls that enclose it, innermost first. */
export function callsAround(call: InlinedCall | undefined): InlinedCall[] {
  return call ? [call, ...callsAround(call.outer)] : [];
}

/**
 * A promise chain that is neither awaited nor returned. It is lowered in place, as if it ran at once, and ends
 * in `settle` operations, after which its effects count as deferred.
 */
export interface Task {
  readonly site: ts.CallExpression;
  /** The chain, and the closures that it runs by name. */
  readonly code: ts.Node[];
  /** The chain's own promise. */
  readonly promise: Place;
  /** The call or `await` node that starts the chain. That node runs at once, and the rest of the chain later. */
  start: Node | undefined;
  readonly ends: Node[];
}

export function isInTask({ code }: Task, node: ts.Node): boolean {
  return code.some((part) => contains(part, node));
}

/** The nodes of one control construct, such as an `if`, a loop, a `try` or an inlined call. Regions nest. */
export interface Region {
  readonly parent: Region | undefined;
  /** The predicates that the region's own branches test. */
  readonly predicates: Set<Predicate>;
  /** The region's own `boundary` nodes, in order. Every value acquired inside the region visits them. */
  readonly boundaries: Node[];
  loopHead?: Node;
}

export function regionsAround({ region }: Node): Set<Region> {
  const regions = new Set([region]);
  for (const { parent } of regions) if (parent) regions.add(parent);
  return regions;
}

/** The ways out of a function. An exception is a `throw` if written, and otherwise named for what raised it. */
export type ExitKind = "return" | "throw" | Implicit;
/** An exception with no `throw` here: from a rejected promise, a call that is known to throw, or any other call. */
export type Implicit = "await" | "known" | "call";

export interface Jump {
  readonly kind: Exclude<ExitKind, "known"> | "break" | "continue" | "yield" | "never" | "end";
  readonly site: ts.Node;
}

/** Whether the jump is certain once reached, unlike the possible failure of a call, an `await` or a `yield`. */
export function isExplicit(
  jump: Jump,
): jump is Jump & { readonly kind: Exclude<Jump["kind"], "await" | "call" | "yield"> } {
  return jump.kind !== "await" && jump.kind !== "call" && jump.kind !== "yield";
}

/** Whether the jump cuts the work short: by an exception, or by leaving a generator. */
export function isFailure(jump: Jump): boolean {
  return !isExplicit(jump) || jump.kind === "throw" || jump.kind === "never";
}

export interface Edge {
  readonly from: Node;
  readonly to: Node;
  /** Whether the edge is taken when the operation of `from` throws. */
  readonly isThrown?: boolean;
  readonly jump?: Jump;
  /** On an edge that continues a jump after a `finally` block: the node by which that jump entered the block. */
  readonly resumes?: Node | undefined;
  /** Whether the edge can be taken; absent means yes. Lazy, because the answer comes from the type checker. */
  readonly isPossible?: () => boolean;
}

/**
 * How doubtful it is that an edge is ever taken: least for an explicit jump, then a rejection, then a known throw. That
 * a handler finds its error to be of some class is doubtful too, since nothing says what was thrown.
 */
export function doubtOf({ jump, to: { operation, handler } }: Edge): number {
  if (operation.kind === "assume")
    return handler && operation.outcome && operation.tests.some(({ kind }) => kind === "probe") ? 8 : 0;
  if (!jump || isExplicit(jump)) return 0;
  const isKnown = ("exit" in operation ? operation.exit : "event" in operation && operation.event) === "known";
  return jump.kind !== "call" ? 1 : isKnown ? 8 : 64;
}

export type Operation =
  | Join
  | Create
  | Bind
  | Access
  | Use
  | Invoke
  | HandOn
  | Await
  | Iterate
  | Return
  | Assume
  | Boundary
  | Settle
  | { readonly kind: "exit"; readonly exit: ExitKind };

export interface Join {
  readonly kind: "join";
  /** Control comes this way only where the condition has this outcome, or the `case` matches. */
  readonly arm?: { readonly site: ts.Node; readonly outcome: boolean };
}

/** Puts a fresh value in `target`: a literal, or a value whose source is not tracked. */
export interface Create {
  readonly kind: "create";
  readonly target: Place;
  readonly site: ts.Node;
}

export interface Bind {
  readonly kind: "bind";
  /** Nothing for a target that cannot be named, such as `table[key]`. */
  readonly target: Place | undefined;
  readonly source?: Operand;
  readonly site: ts.Node;
  /** The expression that is bound. With `known`, its constant value, it decides later tests of the target. */
  readonly value?: ts.Expression;
  readonly known?: Known;
  /** Whether `value` is an optional chain, and this is the path on which no `?.` short-circuits. */
  readonly isUnskipped?: boolean;
  readonly tested?: { readonly check: Check; readonly outcome: boolean };
  /** Whether the target is the temporary for the result of an inlined closure or of a promise chain. */
  readonly isResult?: boolean;
  /** The properties that a rest element leaves out. */
  readonly omits?: readonly (string | undefined)[];
  /** `spread` adds to the target; the others replace what it held. */
  readonly form: "variable" | "argument" | "using" | "field" | "literal" | "spread" | "temporary";
}

export interface Access {
  readonly kind: "access";
  readonly object: Operand;
  readonly member: string | undefined;
  readonly site: ts.Node;
}

/** A use of `operand`: read, `void`ed, passed to unknown code, yielded, discarded, or disposed of by `using`. */
export interface Use {
  readonly kind: "use";
  readonly manner: "read" | "void" | "escape" | "yield" | "discard" | "dispose";
  readonly operand: Operand;
}

/** A local function, or a class, where it is called, passed, stored or returned. */
export interface Closure {
  readonly code: ts.Node;
  readonly site: ts.Node;
}

export interface Invoke {
  readonly kind: "invoke";
  readonly site: Call;
  readonly callee: Operand | undefined;
  readonly receiver: Operand | undefined;
  readonly member: string | undefined;
  readonly arguments: readonly (Operand | undefined)[];
  readonly closures: readonly (Closure & { readonly position: number | "callee" })[];
  readonly target: Place;
  /** Whether the call is awaited. `await f()` is one operation, so a rejection sees the state in which `f` threw. */
  readonly isAwaited: boolean;
  /** Set if the call adds or removes a listener. `handlers` are the function's place, and the place it is a copy of. */
  readonly listener?: { readonly event: string | undefined; readonly handlers: readonly Place[] } | undefined;
  /** Set if the operation calls a promise chain's callback: `f`, where `site` is `p.then(f)`. */
  readonly callback?: ts.Expression;
}

/** A use of a closure other than as a callee or an argument, such as storing or returning it. */
export interface HandOn {
  readonly kind: "handOn";
  readonly closure: Closure;
}

export interface Await {
  readonly kind: "await";
  readonly operand: Operand | undefined;
  readonly target: Place;
  readonly site: ts.Node;
}

/**
 * A step of iteration. A loop's `start` puts the elements in `target`, the `source` of each `next` and of `end`.
 * A spread or a `yield*` takes all the elements in one step.
 */
export interface Iterate {
  readonly kind: "iterate";
  readonly step: "start" | "next" | "end" | "spread" | "delegate";
  readonly source: Operand;
  readonly target: Place;
  readonly site: ts.Node;
}

export interface Return {
  readonly kind: "return";
  readonly operand: Operand | undefined;
  readonly value: ts.Expression;
}

/** One outcome of a branch. */
export interface Assume {
  readonly kind: "assume";
  readonly outcome: boolean;
  readonly tests: readonly Test[];
  readonly fact: Fact | undefined;
}

export type Test =
  | { readonly kind: "value"; readonly subject: Operand; readonly check: Check }
  | MemberTest
  | { readonly kind: "probe"; readonly subject: Operand; readonly probe: Probe }
  | { readonly kind: "identity"; readonly subject: Operand; readonly other: Operand };

/** A check of a member of the object at `subject.site`. `subject.place` holds the part of that object at `within`. */
export interface MemberTest {
  readonly kind: "member";
  readonly subject: Operand;
  readonly within: Path;
  readonly member: string;
  /** Whether the check is of a call's result, as in `if (result.isOk())`, and not of the member itself. */
  readonly isCalled: boolean;
  readonly check: Check;
}

export interface Fact {
  readonly predicate: Predicate;
  readonly check: Check;
  /** Whether `check` passes when the branch's condition is false, as `a < b` does for `a >= b`. */
  readonly isNegated?: boolean;
}

/** Something that branches test: a place, a comparison of places, or the way into a `finally` block. */
export interface Predicate {
  /** The place that is tested. Nothing for a comparison or another computed value. */
  readonly place: Place | undefined;
  /** Where that place is first tested. */
  readonly site?: ts.Node;
  /** The places that the predicate reads. A write to any of them may change its value. */
  readonly inputs: readonly Place[];
  /** Whether the predicate is false on entry, as is the synthetic flag that says a callback is registered. */
  readonly startsFalse?: boolean;
  /** For the flag that says that an executor may have settled its promise: the parameter by which it does. */
  readonly settler?: Binding | undefined;
  readonly checks: Check[];
  readonly tests: Node[];
}

/** A point that every value acquired in its region must visit, even if no operand holds the value. */
export type Boundary = { readonly kind: "boundary" } &
  /** An exception of this kind arrives from a `try` that starts at the index `start`. */
  (
    | { readonly event: Implicit; readonly start: number }
    /** An owner is `between` two hooks, or is about to have a public method called (`again`). */
    | { readonly event: "between" | "again" }
    /** The variables of `scope` end. For an inlined function, `variables` lists them, so their values visit too. */
    | { readonly event: "leave"; readonly scope: ts.ReadonlyTextRange; readonly variables?: Set<Variable> }
  );

/** The end of a task: fulfilled if `exit` is `return`, and otherwise rejected by that kind of exception. */
export interface Settle {
  readonly kind: "settle";
  readonly task: Task;
  readonly exit: ExitKind;
}

/** What an operation reads. */
export function operandsOf(operation: Operation): (Operand | undefined)[] {
  switch (operation.kind) {
    case "bind":
    case "iterate":
      return [operation.source];
    case "access":
      return [operation.object];
    case "use":
    case "await":
    case "return":
      return [operation.operand];
    case "invoke":
      return [operation.receiver, operation.callee, ...operation.arguments];
    case "assume":
      return operation.tests.flatMap((test) => (test.kind === "identity" ? [test.subject, test.other] : test.subject));
    case "join":
    case "create":
    case "handOn":
    case "boundary":
    case "settle":
    case "exit":
      return [];
  }
}

/** What an operation writes. */
export function targetOf(operation: Operation): Place | undefined {
  return "target" in operation ? operation.target : undefined;
}

export function closuresOf(operation: Operation): readonly Closure[] {
  if (operation.kind === "handOn") return [operation.closure];
  return operation.kind === "invoke" ? operation.closures : [];
}

/** The nodes that write `place`, or a place that it lies in, in order. */
export function writesTo({ writes }: Graph, place: Place): Node[] {
  const nodes: Node[] = [];
  for (let outer: Place | undefined = place; outer; outer = outer.parent) nodes.push(...(writes.get(outer) ?? []));
  return nodes.sort(byIndex);
}

/** Whether the local function `code` is inlined, and is never called or passed in any other way. */
export function isOnlyCopied({ copied, runs }: Graph, code: ts.Node): boolean {
  return copied.has(code) && !runs.has(code);
}

/** Whether a branch takes this arm when the predicate that it tests has `value`. */
export function isTakenFor({ fact, outcome }: Assume, value: Constant): boolean {
  return !fact || passes(value, fact.check) === (outcome !== (fact.isNegated ?? false));
}

export function mayFail({ operation }: Node): boolean {
  return operation.kind === "invoke" || operation.kind === "await";
}

export function byIndex(left: Node, right: Node): number {
  return left.index - right.index;
}
