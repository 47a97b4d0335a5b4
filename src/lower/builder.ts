/** Appends nodes and edges to a graph under construction, with no knowledge of syntax. */
import type ts from "typescript";
import type { Edge, Hook, InlinedCall, Node, Operation, Region, Task } from "../ir/graph.js";
import { enforce } from "../ir/limits.js";

export type EdgeDetails = Omit<Edge, "from" | "to">;

export class Builder {
  readonly nodes: Node[] = [];
  region: Region = { parent: undefined, predicates: new Set(), boundaries: [] };
  /** The node that the next one follows. Nothing where the code cannot be reached, and then nothing is built. */
  current: Node | undefined;
  task: Task | undefined;
  call: InlinedCall | undefined;
  hook: Hook | undefined;
  #handler: ts.Node | undefined;
  #condition: ts.Node | undefined;
  /** The details to put on the edge from `current` to whatever follows it. */
  #onward: EdgeDetails | undefined;
  readonly #targets = new Set<Node>();
  #outermostLoop: Node | undefined;

  #depth = 0;

  constructor() {
    this.#append(this.label());
  }

  /** A node that can be jumped to now, and given its position by `place` later. */
  label(operation: Operation = { kind: "join" }): Node {
    return { index: -1, operation, edges: [], region: this.region, horizon: -1 };
  }

  /** The label at which one arm of a branch starts. */
  arm(site: ts.Node | undefined, outcome: boolean): Node {
    return this.label({ kind: "join", arm: site && { site, outcome } });
  }

  /** Continues at `node`, falling into it from the current one. */
  place(node: Node): Node | undefined {
    this.goto(node);
    if (this.#targets.delete(node)) this.#append(node);
    return this.current;
  }

  emit(operation: Operation): Node | undefined {
    return this.current && this.place(this.label(operation));
  }

  /** Adds an edge from the current node, which stays current. */
  link(to: Node, details?: EdgeDetails): void {
    const from = this.current;
    if (!from) return;
    from.edges.push({ from, to, ...details });
    if (to.index < 0) this.#targets.add(to);
  }

  goto(to: Node, details?: EdgeDetails): void {
    this.link(to, details && this.#onward ? { ...this.#onward, ...details } : (details ?? this.#onward));
    this.stop();
  }

  stop(): void {
    this.current = this.#onward = undefined;
  }

  /** Makes the fall-through edge from the current node conditional on `isPossible`. */
  continueIf(isPossible: () => boolean): void {
    this.#onward = { isPossible };
  }

  /** Ends the current node with an edge to each of `choices`. */
  fork(...choices: readonly (readonly [Node, EdgeDetails?])[]): void {
    if (this.#onward) this.emit({ kind: "join" });
    for (const [node, details] of choices) this.link(node, details);
    this.stop();
  }

  /** Builds a two-way branch: `test` jumps to one of its labels, and `arm` is built for each, given what `test` returned. */
  choose<T>(test: (yes: Node, no: Node) => T, arm: (outcome: boolean, tested: T) => void, site?: ts.Node): void {
    this.inRegion(() => {
      const [yes, no, after] = [this.arm(site, true), this.arm(site, false), this.label()];
      const tested = test(yes, no);
      this.place(yes);
      arm(true, tested);
      this.goto(after);
      this.place(no);
      arm(false, tested);
      this.place(after);
    });
  }

  inRegion<T>(build: () => T): T {
    const parent = this.region;
    const outermostLoop = this.#outermostLoop;
    this.region = { parent, predicates: new Set(), boundaries: [] };
    const result = this.nested(build);
    this.region = parent;
    this.#outermostLoop = outermostLoop;
    return result;
  }

  /** Continues at `start`, with the code of a `catch` or a `finally`. */
  placeHandler(start: Node, code: ts.Node, build: () => void): void {
    const outer = this.#handler;
    this.#handler = code;
    this.place(start);
    build();
    this.#handler = outer;
  }

  /** Builds the nodes that work out `condition`, and branch on it. */
  testing<T>(condition: ts.Node, build: () => T): T {
    const outer = this.#condition;
    this.#condition = condition;
    const result = this.nested(build);
    this.#condition = outer;
    return result;
  }

  /** Makes the current region a loop that starts here. */
  startLoop(): Node | undefined {
    const head = this.emit({ kind: "join" });
    this.#outermostLoop ??= head;
    this.region.loopHead = head;
    return head;
  }

  /** Runs `build` one level deeper, enforcing the nesting limit so that lowering cannot overflow the stack. */
  nested<T>(build: () => T): T {
    enforce("nesting", ++this.#depth);
    const result = build();
    this.#depth--;
    return result;
  }

  #append(node: Node): void {
    const { operation } = node;
    node.index = this.nodes.push(node) - 1;
    node.region = this.region;
    node.task = this.task;
    node.call = this.call;
    node.hook = this.hook;
    node.handler = this.#handler;
    node.condition = this.#condition;
    node.horizon = (this.#outermostLoop ?? node).index;

    this.current = node;
    enforce("operations", node.index);

    if (operation.kind === "boundary") this.region.boundaries.push(node);
    if (operation.kind === "assume") operation.fact?.predicate.tests.push(node);
  }
}
