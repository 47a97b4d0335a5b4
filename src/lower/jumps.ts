/**
 * Routes jumps and exceptions through the `catch` and `finally` blocks in their way.
 * A `finally` block is built once. Each way in sets a shared predicate to its own number, which the way out tests.
 */
import type ts from "typescript";
import type { ExitKind, Jump, Node, Predicate } from "../ir/graph.js";
import { Place } from "../ir/places.js";
import { lazy } from "../support/memo.js";
import type { Builder, EdgeDetails } from "./builder.js";

/** The target of a `break` or `continue`, with the number of handlers around it. */
export interface Label {
  readonly node: Node;
  readonly depth: number;
}

type Destination = ExitKind | Label;

interface Landing {
  readonly node: Node;
  readonly arrivals: EdgeDetails[];
}

interface Handler {
  readonly kind: "catch" | "finally";
  /** The index of the first node that it guards. */
  readonly start: number;
  readonly landings: Map<Destination, Landing>;
}

const EXIT_KINDS: readonly ExitKind[] = ["return", "throw", "await", "known", "call"];

export class Jumps {
  readonly #builder: Builder;
  readonly #handlers: Handler[] = [];
  readonly #exits: Readonly<Record<ExitKind, Node>>;

  constructor(builder: Builder) {
    this.#builder = builder;
    const exit = (exit: ExitKind): Node => builder.label({ kind: "exit", exit });
    this.#exits = {
      return: exit("return"),
      throw: exit("throw"),
      await: exit("await"),
      known: exit("known"),
      call: exit("call"),
    };
  }

  get depth(): number {
    return this.#handlers.length;
  }

  labelFor(node: Node): Label {
    return { node, depth: this.#handlers.length };
  }

  /** Leaves the current node for `destination`. */
  jump(destination: Destination, jump: Jump, details?: EdgeDetails): void {
    if (!this.#builder.current) return;
    // A node of its own keeps the jump apart from the edges of the operation before it.
    if (!details) this.#builder.emit({ kind: "join" });
    const edge = { jump, ...details };
    this.#builder.goto(this.#firstStop(destination, edge), edge);
  }

  /** Adds an exception edge from the current node. Only a `catch` among the outermost `depth` handlers catches it. */
  mayThrow(exit: ExitKind, jump: Jump, isPossible?: () => boolean, depth = Infinity): void {
    const edge = { jump, isThrown: true, isPossible };
    if (this.#builder.current) this.#builder.link(this.#firstStop(exit, edge, depth), edge);
  }

  /** Builds code whose exceptions go past all but the outermost `depth` handlers. */
  outside<T>(depth: number, build: () => T): T {
    const inner = this.#handlers.splice(depth);
    const result = build();
    this.#handlers.push(...inner);
    return result;
  }

  /** Builds `body`, catching all its exceptions, then `end` for normal completion and for each kind of exception. */
  contain(body: () => void, end: (exit: ExitKind) => void): void {
    const builder = this.#builder;
    const after = builder.label();
    const landings = this.#protect("catch", body);
    end("return");
    for (const [exit, { node }] of landings) {
      builder.goto(after);
      builder.place(node);
      if (typeof exit === "string") end(exit);
    }
    builder.place(after);
  }

  /** Builds `body`, then `handle` for its exceptions, and `otherwise`, outside the `try`, for normal completion. */
  tryCatch(site: ts.Node, body: () => void, handle: () => void, otherwise?: () => void): void {
    const builder = this.#builder;
    const [handlerStart, after] = [builder.label(), builder.label()];
    const landings = this.#protect("catch", body);
    otherwise?.();
    builder.goto(after);
    for (const { node } of landings.values()) {
      builder.place(node);
      builder.goto(handlerStart);
    }
    builder.placeHandler(handlerStart, site, handle);
    builder.place(after);
  }

  /** Builds `body`, and then `cleanUp` for every way out of it. */
  tryFinally(site: ts.Node, body: () => void, cleanUp: () => void): void {
    const builder = this.#builder;
    const landings = this.#protect("finally", body);
    const place = new Place({ role: "temporary", name: "way" });
    const predicate: Predicate = { place, inputs: [place], checks: [], tests: [] };
    builder.region.predicates.add(predicate);

    const start = builder.label();
    const enter = (way: number): Node => {
      const check = { kind: "equals", value: way } as const;
      predicate.checks.push(check);
      builder.emit({ kind: "bind", form: "temporary", target: place, source: undefined, site, known: check });
      builder.goto(start);
      return builder.label({ kind: "assume", outcome: true, tests: [], fact: { predicate, check } });
    };
    const onward = builder.current && enter(0);
    const resumptions = [...landings].map(([destination, landing], index) => {
      builder.place(landing.node);
      return { destination, landing, node: enter(index + 1) };
    });

    builder.placeHandler(start, site, cleanUp);
    builder.fork(
      ...[...resumptions.map(({ node }) => node), ...(onward ? [onward] : [])].map((node) => [node] as const),
    );
    for (const { destination, landing, node } of resumptions) {
      const { arrivals } = landing;
      const isPossible = lazy(() => arrivals.some((arrival) => arrival.isPossible?.() ?? true));
      const jump = arrivals[0]?.jump;
      builder.place(node);
      if (jump) this.jump(destination, jump, { resumes: landing.node, isPossible });
    }
    if (onward) builder.place(onward);
  }

  /** Adds the exits that are reached, and returns the index of the first. */
  finish(): number {
    const firstExit = this.#builder.nodes.length;
    for (const exit of EXIT_KINDS) {
      this.#builder.stop();
      this.#builder.place(this.#exits[exit]);
    }
    return firstExit;
  }

  #protect(kind: Handler["kind"], body: () => void): Handler["landings"] {
    const handler: Handler = { kind, start: this.#builder.nodes.length, landings: new Map() };
    this.#handlers.push(handler);
    body();
    this.#handlers.pop();
    return handler.landings;
  }

  #firstStop(destination: Destination, edge: EdgeDetails, catchDepth = Infinity): Node {
    const isLabel = typeof destination === "object";
    const isException = !isLabel && destination !== "return";
    const handler = this.#handlers.findLast(
      ({ kind }, depth) =>
        ((isException && depth < catchDepth) || kind === "finally") && !(isLabel && depth < destination.depth),
    );
    if (!handler) return isLabel ? destination.node : this.#exits[destination];

    let landing = handler.landings.get(destination);
    if (!landing) {
      const isImplicit = destination === "await" || destination === "known" || destination === "call";
      const node = this.#builder.label(
        isImplicit ? { kind: "boundary", event: destination, start: handler.start } : undefined,
      );
      handler.landings.set(destination, (landing = { node, arrivals: [] }));
    }
    landing.arrivals.push(edge);
    return landing.node;
  }
}
