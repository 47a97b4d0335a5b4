/** Tracks which combinations of some predicates can reach a point, as a decision diagram with a few bits for each predicate. */
import { passes } from "../host/constants.js";
import type { Project } from "../host/project.js";
import type { Call } from "../host/syntax.js";
import { type Graph, type Node, type Predicate, type Region, byIndex, isTakenFor, targetOf } from "../ir/graph.js";
import { cached, lazy } from "../support/memo.js";
import { type Diagram, Diagrams, FULL } from "./decision-diagram.js";
import { PredicateValues } from "./predicate-values.js";
import { isVolatile, writesOf } from "./predicates.js";

/** A change to a path condition: restricts a predicate to `values` or, if `assigns`, overwrites it with any of them. */
interface Update {
  readonly assigns: boolean;
  readonly first: number;
  readonly width: number;
  readonly values: () => Diagram;
}

export class PathConditions {
  readonly diagrams = new Diagrams();
  /** The nodes that change the path condition, in order. */
  readonly stops: readonly Node[];
  readonly #updates = new Map<Node, Update[]>();
  #bits = 0;

  constructor(project: Project, graph: Graph, predicates: readonly Predicate[], call?: Call) {
    // Predicates that are used together stay close in the order of bits, which keeps diagrams small.
    const firstUse = (predicate: Predicate): number =>
      Math.min(predicate.tests[0]?.index ?? 0, writesOf(graph, predicate)[1]?.index ?? Infinity);
    for (const predicate of predicates.toSorted((left, right) => firstUse(left) - firstUse(right)))
      this.#follow(project, graph, predicate, call);
    this.stops = [...this.#updates.keys()].sort(byIndex);
  }

  /** The path condition with which a path leaves `node`. */
  after(node: Node, before: Diagram): Diagram {
    const { diagrams } = this;
    return (this.#updates.get(node) ?? []).reduce(
      (current, { assigns, first, width, values }) =>
        assigns ? diagrams.assign(current, first, width, values()) : diagrams.intersection(current, values()),
      before,
    );
  }

  /** The weakest condition with which a path must enter `node` to be able to leave it with `after`. */
  before(node: Node, after: Diagram): Diagram {
    const { diagrams } = this;
    return (this.#updates.get(node) ?? []).reduceRight((current, { assigns, first, width, values }) => {
      const possible = diagrams.intersection(current, values());
      return assigns ? diagrams.assign(possible, first, width, FULL) : possible;
    }, after);
  }

  #follow(project: Project, graph: Graph, predicate: Predicate, call?: Call): void {
    const { diagrams } = this;
    const values = new PredicateValues(project, predicate);
    const { classes } = values;
    const [first, width] = [this.#bits, Math.ceil(Math.log2(classes.length))];
    this.#bits += width;
    const forget: Update = { assigns: true, first, width, values: () => FULL };
    const spelling = (admits: (code: number) => boolean): (() => Diagram) =>
      lazy(() => diagrams.spelling(first, width, (code) => code < classes.length && admits(code)));
    const on = (node: Node, update: Update): void => void cached(this.#updates, node, () => []).push(update);

    const [entry] = graph.nodes as [Node];
    if (predicate.startsFalse)
      on(entry, { ...forget, values: spelling((code) => !passes(classes[code], { kind: "truthy" })) });

    const lastTest = predicate.tests.at(-1)?.index ?? 0;
    for (const node of predicate.tests) {
      const { operation } = node;
      if (operation.kind !== "assume") continue;
      const passing = spelling((code) => isTakenFor(operation, classes[code]));
      on(node, { assigns: false, first, width, values: passing });
      // Forget the predicate after its last test, outside loops: keeping it would only make the diagram larger.
      if (node.horizon === node.index && node.index >= lastTest - 1) on(node, forget);
    }

    const writes = writesOf(graph, predicate);
    for (const node of writes) {
      const { operation } = node;
      const isDelivery = operation.kind === "bind" && operation.isResult;
      const path = predicate.place && (isDelivery ? [] : targetOf(operation)?.pathTo(predicate.place));
      const bound = operation.kind === "bind" && path ? values.boundBy(operation, path, call) : undefined;
      const given = bound && spelling((code) => bound.has(code));
      on(node, given ? { ...forget, values: given } : forget);
    }

    for (const { variable } of predicate.inputs) {
      const writers = variable.binding && variable.role !== "this" ? project.scopes.writersOf(variable.binding) : [];
      for (const closure of writers) for (const node of graph.runs.get(closure) ?? []) on(node, forget);
    }
    // A task runs later, by when the code after it may have changed the predicate.
    for (const task of new Set(predicate.tests.map((test) => test.task))) {
      const mayChange =
        isVolatile(project, graph, predicate) ||
        writes.some((write) => write.task !== task && write.index > (task?.start?.index ?? 0));
      if (task?.start && mayChange) on(task.start, forget);
    }
    // Between two tests a volatile predicate is assumed not to change, but a loop that waits for it must be able to end.
    if (!isVolatile(project, graph, predicate)) return;
    for (const head of loopHeadsOver(predicate.tests))
      if (!writes.some(({ index }) => index > head.index)) on(head, forget);
  }
}

function loopHeadsOver(nodes: readonly Node[]): Node[] {
  const regions = new Set<Region>(nodes.map(({ region }) => region));
  for (const { parent } of regions) if (parent) regions.add(parent);
  return [...regions].flatMap(({ loopHead }) => loopHead ?? []);
}
