/** A function as a control-flow graph of a few ownership operations. Nothing after lowering looks at statements. */
import type ts from "typescript";
import type { Check, Known } from "../host/constants.js";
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
  /** What each parameter is given. */
  readonly arguments: readonly Place[];
  /** Whether its result is a promise that settles at one of its exits: it is async, or returns a chain. */
  readonly isAsync: boolean;
  /** Where `return` puts its value. */
  readonly result: Place;
  /** The place of a variable, or of `this`, whether or not this function names it. */
  readonly placeOf: (binding: Binding | "this") => Place;
  /** The nodes that name each variable, in order. */
  readonly mentions: ReadonlyMap<Variable, readonly Node[]>;
  /** The nodes that have each place as their target, in order. */
  readonly writes: ReadonlyMap<Place, readonly Node[]>;
  /** The nodes at which each local function or class is run or handed on, in order. */
  readonly runs: ReadonlyMap<ts.Node, readonly Node[]>;
  /** The nodes that each call, literal or assignment is lowered to, in order. A copy has its own. */
  readonly sites: ReadonlyMap<ts.Node, readonly Node[]>;
  /** The local functions of which it has copies. */
  readonly copied: ReadonlySet<ts.Node>;
  /** By their sites. */
  readonly tasks: ReadonlyMap<ts.Node, Task>;
  /** For the graph of an owner: whether a place keeps its value from one hook to the next, and is followed. */
  readonly isSlot?: ((place: Place) => boolean) | undefined;
}

/** A piece of an owner's code that runs by itself, at some point in the owner's life. */
export interface Hook {
  readonly phase: "setUp" | "method" | "callback" | "tearDown";
  readonly code: Unit;
  /** What makes it run: its name, or the code that registers it. */
  readonly site: ts.Node;
  /** When a callback runs. If that is not known, it is assumed to run once. */
  readonly schedule?: Schedule | undefined;
  /** What a callback is registered with. */
  readonly emitter?: Place | undefined;
  start?: Node | undefined;
}

export interface Node {
  index: number;
  readonly operation: Operation;
  readonly edges: Edge[];
  region: Region;
  /** The index of the head of the outermost loop around it, or else its own: nothing earlier can follow it. */
  horizon: number;
  /** The chain that it is part of, where nothing waits for that chain here. */
  task?: Task | undefined;
  call?: InlinedCall | undefined;
  hook?: Hook | undefined;
  /** The code of the innermost `catch` or `finally` that it is part of. */
  handler?: ts.Node | undefined;
  /** The innermost condition that it helps to work out, or that it is an outcome of. */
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
 * in `settle` operations, after which what it did counts as still to come.
 */
export interface Task {
  readonly site: ts.CallExpression;
  /** The chain, and the closures that it runs by name. */
  readonly code: ts.Node[];
  /** The chain's own promise. */
  readonly promise: Place;
  /** The call, or the `await`, that it begins with. That runs at once, and all the rest later. */
  start: Node | undefined;
  readonly ends: Node[];
}

export function isInTask({ code }: Task, node: ts.Node): boolean {
  return code.some((part) => contains(part, node));
}

/** A construct that decides whether the nodes in it run. */
export interface Region {
  readonly parent: Region | undefined;
  /** What its conditions test. */
  readonly predicates: Set<Predicate>;
  /** Its own nodes that concern every value acquired inside it, in order. */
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
/** A promise rejects, a call that is known to throw does, or any other call does. */
export type Implicit = "await" | "known" | "call";

export interface Jump {
  readonly kind: Exclude<ExitKind, "known"> | "break" | "continue" | "yield" | "never" | "end";
  readonly site: ts.Node;
}

/** Whether the code says to leave there, and does not merely make a call, or wait, that may fail. */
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
  /** It is taken when the operation throws. */
  readonly isThrown?: boolean;
  readonly jump?: Jump;
  /** It leaves a `finally` block to carry on the jump that entered by this node. */
  readonly resumes?: Node | undefined;
  /** Asked only when a value gets here, because the answer comes from the checker. */
  readonly isPossible?: () => boolean;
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

/** A literal, or a value that comes from nowhere that is followed, appears in `target`. */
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
  /** The expression that is bound, and what is known of it, for a target that branches test. */
  readonly value?: ts.Expression;
  readonly known?: Known;
  /** It is an optional chain, on the path that runs to its end. */
  readonly isUnskipped?: boolean;
  readonly tested?: { readonly check: Check; readonly outcome: boolean };
  /** The target is a temporary that holds the result of an inlined closure, or of a chain. */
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

/** `read` by an operator, `void`ed, handed to the unknown, yielded, thrown away as a statement's value, or disposed of. */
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
  /** `await f()` is one operation, so that a rejection sees what the callee left behind when it threw. */
  readonly isAwaited: boolean;
  /** It adds or removes one listener. `handlers` are the places of its function: as it is given, and as it is first named. */
  readonly listener?: { readonly event: string | undefined; readonly handlers: readonly Place[] } | undefined;
  /** `site` is a link of a promise chain, and what is called is this callback of it. */
  readonly callback?: ts.Expression;
}

/** A closure goes somewhere other than into a call. */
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
 * A loop goes `start`, `next`…, `end`, with the elements still to come in `target` at the start and in `source` after.
 * A spread or a `yield*` does it all at once.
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
  /** It is the member's result that is checked. */
  readonly isCalled: boolean;
  readonly check: Check;
}

export interface Fact {
  readonly predicate: Predicate;
  readonly check: Check;
  /** The check is the opposite of the branch's condition. */
  readonly isNegated?: boolean;
}

/** Something that branches test: a place, a comparison of places, or the way into a `finally` block. */
export interface Predicate {
  /** Nothing for a comparison. */
  readonly place: Place | undefined;
  /** Where that place is first tested. */
  readonly site?: ts.Node;
  /** Writing any of these changes it. */
  readonly inputs: readonly Place[];
  /** It is a flag of the lowering's own, which no code declares. */
  readonly startsFalse?: boolean;
  readonly checks: Check[];
  readonly tests: Node[];
}

/** It concerns every value that is acquired in its region. */
export type Boundary = { readonly kind: "boundary" } &
  /** An exception of this kind arrives from a `try` that starts at the index `start`. */
  (
    | { readonly event: Implicit; readonly start: number }
    /** An owner is `between` two hooks, or its user calls one of its methods `again`. */
    | { readonly event: "between" | "again" }
    /** The variables that are declared in `scope` end. Those of a copy are listed, and concern the values in them too. */
    | { readonly event: "leave"; readonly scope: ts.ReadonlyTextRange; readonly variables?: Set<Variable> }
  );

/** A task ends, in this way. */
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

/** Whether all that a graph does with a local function is in copies of its code. */
export function isOnlyCopied({ copied, runs }: Graph, code: ts.Node): boolean {
  return copied.has(code) && !runs.has(code);
}

export function mayFail({ operation }: Node): boolean {
  return operation.kind === "invoke" || operation.kind === "await";
}

export function byIndex(left: Node, right: Node): number {
  return left.index - right.index;
}
