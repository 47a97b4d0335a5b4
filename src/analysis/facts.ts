/** Tracks which combinations of some flags can reach a point, as a decision diagram with a few bits for each flag. */
import type { Classifier } from "../classify/classifier.js";
import { passes } from "../classify/constants.js";
import { cached, lazy } from "../classify/memo.js";
import { type Flag, type Graph, type Node, type Region, targetOf } from "../graph/graph.js";
import { type Diagram, Diagrams, FULL } from "./decision-diagram.js";
import { FlagValues } from "./flag-values.js";
import { isVolatile, writesOf } from "./flags.js";

type Update = (facts: Diagram) => Diagram;

export class Facts {
  readonly diagrams = new Diagrams();
  /** The nodes that change the facts, in order. */
  readonly stops: readonly Node[];
  readonly #updates = new Map<Node, Update[]>();
  #bits = 0;

  constructor(classifier: Classifier, graph: Graph, flags: readonly Flag[]) {
    // Flags that are used together stay close in the order of bits, which keeps diagrams small.
    const firstUse = (flag: Flag): number =>
      Math.min(flag.tests[0]?.index ?? 0, writesOf(graph, flag)[1]?.index ?? Infinity);
    for (const flag of flags.toSorted((left, right) => firstUse(left) - firstUse(right)))
      this.#follow(classifier, graph, flag);
    this.stops = [...this.#updates.keys()].sort((left, right) => left.index - right.index);
  }

  after(node: Node, facts: Diagram): Diagram {
    return this.#updates.get(node)?.reduce((current, update) => update(current), facts) ?? facts;
  }

  #follow(classifier: Classifier, graph: Graph, flag: Flag): void {
    const { diagrams } = this;
    const values = new FlagValues(classifier, flag);
    const { classes } = values;
    const [first, width] = [this.#bits, Math.ceil(Math.log2(classes.length))];
    this.#bits += width;
    const forget: Update = (facts) => diagrams.assign(facts, first, width, FULL);
    const spelling = (admits: (code: number) => boolean): (() => Diagram) =>
      lazy(() => diagrams.spelling(first, width, (code) => code < classes.length && admits(code)));
    const on = (node: Node, update: Update): void => void cached(this.#updates, node, () => []).push(update);

    const lastTest = flag.tests.at(-1)?.index ?? 0;
    for (const node of flag.tests) {
      const { operation } = node;
      if (operation.kind !== "assume" || !operation.fact) continue;
      const { check, isNegated = false } = operation.fact;
      const passing = spelling((code) => passes(classes[code], check) === (operation.outcome !== isNegated));
      on(node, (facts) => diagrams.intersection(facts, passing()));
      // Past the two arms of its last test, it would only make the diagram larger.
      if (node.horizon === node.index && node.index >= lastTest - 1) on(node, forget);
    }

    const writes = writesOf(graph, flag);
    for (const node of writes) {
      const { operation } = node;
      const path = flag.place && targetOf(operation)?.pathTo(flag.place);
      const bound = operation.kind === "bind" && path ? values.boundBy(operation, path) : undefined;
      const given = bound && spelling((code) => bound.has(code));
      on(node, given ? (facts) => diagrams.assign(facts, first, width, given()) : forget);
    }

    for (const { variable } of flag.inputs) {
      const writers = variable.binding && variable.role !== "this" ? classifier.scopes.writersOf(variable.binding) : [];
      for (const closure of writers) for (const node of graph.runs.get(closure) ?? []) on(node, forget);
    }
    // Between two tests a volatile flag is taken to be unchanged, but a loop that waits for it must be able to end.
    if (!isVolatile(classifier, flag)) return;
    for (const head of loopHeadsOver(flag.tests)) if (!writes.some(({ index }) => index > head.index)) on(head, forget);
  }
}

function loopHeadsOver(nodes: readonly Node[]): Node[] {
  const regions = new Set<Region>(nodes.map(({ region }) => region));
  for (const { parent } of regions) if (parent) regions.add(parent);
  return [...regions].flatMap(({ loopHead }) => loopHead ?? []);
}
