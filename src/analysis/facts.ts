/** Tracks which combinations of some flags can reach a point, as a decision diagram with a few bits for each flag. */
import ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import { type Check, type Constant, FALSY, TRUTHY, passes, possibleValues, tracksNull } from "../classify/constants.js";
import { cached } from "../classify/memo.js";
import type { Bind, Flag, Graph, Node, Region } from "../graph/graph.js";
import { type Diagram, Diagrams } from "./decision-diagram.js";
import { isVolatile, writesOf } from "./flags.js";

type Update = (facts: Diagram) => Diagram;

const OTHER_VALUES: readonly Constant[] = [TRUTHY, FALSY, undefined, null];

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
    const values = distinguishedBy(flag.checks);
    const [first, width] = [this.#bits, Math.ceil(Math.log2(values.length))];
    this.#bits += width;
    const restrict = (facts: Diagram, admits: (value: Constant) => boolean): Diagram =>
      diagrams.intersection(
        facts,
        diagrams.spelling(first, width, (code) => code < values.length && admits(values[code])),
      );
    const forget: Update = (facts) => diagrams.forget(facts, first, width);
    const on = (node: Node, update: Update): void => void cached(this.#updates, node, () => []).push(update);

    const lastTest = flag.tests.at(-1)?.index ?? 0;
    for (const node of flag.tests) {
      const { operation } = node;
      if (operation.kind !== "assume" || !operation.fact) continue;
      const { check, isNegated = false } = operation.fact;
      on(node, (facts) => restrict(facts, (value) => passes(value, check) === (operation.outcome !== isNegated)));
      if (node.horizon === node.index && node.index >= lastTest - 1) on(node, forget);
    }

    const writes = writesOf(graph, flag);
    for (const node of writes) {
      const { operation } = node;
      on(node, forget);
      if (operation.kind !== "bind" || operation.target !== flag.place) continue;
      const bound = valuesBoundBy(classifier, operation, values);
      on(node, (facts) => restrict(facts, (value) => bound.some((one) => isSame(flag.checks, value, one))));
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

/** One value for each class of values that the checks cannot tell apart. */
function distinguishedBy(checks: readonly Check[]): Constant[] {
  const literals = new Set<Constant>(checks.flatMap((check) => (check.kind === "equals" ? [check.value] : [])));
  const others = OTHER_VALUES.filter((value) => !literals.has(value));
  const classes = others.filter(
    (value, index) => !others.slice(0, index).some((earlier) => isSame(checks, earlier, value)),
  );
  return [...literals, ...classes];
}

function isSame(checks: readonly Check[], left: Constant, right: Constant): boolean {
  return checks.every((check) => passes(left, check) === passes(right, check));
}

/** The values that `bind` may give a flag whose checks single out `distinguished`. */
function valuesBoundBy(classifier: Classifier, bind: Bind, distinguished: readonly Constant[]): readonly Constant[] {
  const { known, value, site, tested } = bind;
  if (known) return [known.value];
  const expression = value ?? (ts.isIdentifier(site) ? site : undefined);
  const hidesNull = ts.isIdentifier(site) && !tracksNull(classifier);
  const typed = expression && !hidesNull ? possibleValues(classifier, expression) : undefined;
  const values = typed?.length ? typed : [...distinguished, ...OTHER_VALUES];
  return tested ? values.filter((one) => passes(one, tested.check) === tested.outcome) : values;
}

function loopHeadsOver(nodes: readonly Node[]): Node[] {
  const regions = new Set<Region>(nodes.map(({ region }) => region));
  for (const { parent } of regions) if (parent) regions.add(parent);
  return [...regions].flatMap(({ loopHead }) => loopHead ?? []);
}
