/**
 * Finds the stops of a place: the nodes that can affect a value in it. A node that names `this.b` is no stop for
 * `this.a`. Otherwise the solver would visit, for each of a thousand fields, the nodes of all the others.
 */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { layoutOf } from "../host/class-layout.js";
import { accessOf, isCallOnThis, mentionsWithin } from "../host/mentions.js";
import { type FunctionNode, classOfThis, isCalled, isFunction, memberOf } from "../host/syntax.js";
import {
  type Graph,
  type Invoke,
  type Jump,
  type Node,
  type Operation,
  type Test,
  byIndex,
  isExplicit,
  operandsOf,
  targetOf,
} from "../ir/graph.js";
import { LISTENER, LOCK, type Path, isKey, startsWith } from "../ir/paths.js";
import type { Place, Variable } from "../ir/places.js";
import { runsCode } from "../models/containers.js";
import type { Protocol } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { record } from "../support/collections.js";
import { lazy, memoize } from "../support/memo.js";
import { closureRunsOf } from "./captures.js";
import type { Engine } from "./engine.js";

/** The nodes that name a place or any part of it. `split` groups them by the next step of the path. */
interface Mentions {
  readonly all: readonly Node[];
  readonly split: () => Split;
}

interface Split {
  readonly whole: readonly Node[];
  readonly parts: ReadonlyMap<string, Mentions>;
}

/** The nodes at which the solver must stop for a value in `place`, as several lists, each in node order. */
export function stopsAt(engine: Engine, graph: Graph, { compiled }: Protocol, place: Place): (readonly Node[])[] {
  const stops = [closureRunsOf(engine, graph, place.variable)];
  let mentions: Mentions | undefined = mentionsByGraph(engine, graph, place.variable);
  for (const step of place.path) {
    // Stop splitting at an element or a view: any member of the container, or of the view, may affect the value.
    if (!mentions || !(isKey(step) || step === LISTENER || step === LOCK) || step === compiled.contract.views?.property)
      break;
    const split: Split = mentions.split();
    stops.push(split.whole);
    mentions = split.parts.get(step);
  }
  return [...stops, mentions?.all ?? []];
}

const mentionsByGraph = query((engine: Engine, graph: Graph, variable: Variable) =>
  mentionsOf(engine, graph.mentions.get(variable) ?? [], variable, []),
);

function mentionsOf(engine: Engine, all: readonly Node[], variable: Variable, path: Path): Mentions {
  const split = lazy(() => {
    const whole: Node[] = [];
    const byKey = new Map<string, Node[]>();
    for (const node of all) {
      const keys = pathsNamedBy(engine, node.operation, variable)
        .filter((named) => startsWith(named, path))
        .map((named) => named[path.length]);
      if (keys.includes(undefined)) whole.push(node);
      else for (const key of keys) record(byKey, key, node);
    }
    const parts = [...byKey].map(([key, nodes]) => [key, mentionsOf(engine, nodes, variable, [...path, key])] as const);
    return { whole, parts: new Map(parts) };
  });
  return { all, split };
}

function pathsNamedBy(engine: Engine, operation: Operation, variable: Variable): Path[] {
  if (operation.kind === "access") {
    const { object, member } = operation;
    const isData = member !== undefined && !conventions.sizes.has(member) && !runsCode(engine, object.site, member);
    return [isData ? [...object.place.path, member] : object.place.path];
  }
  if (operation.kind === "settle" || operation.kind === "boundary") return [[]];
  // These operations end a temporary, so they affect all of it, whichever part they name.
  if (variable.role === "temporary" && ["use", "invoke", "return"].includes(operation.kind)) return [[]];
  const reached =
    operation.kind === "invoke" && variable.role === "this" ? fieldsReachedAt(engine, operation) : undefined;
  if (reached) return reached.map((field) => [field]);
  const named =
    operation.kind === "assume"
      ? operation.tests.flatMap(placesTestedBy)
      : operandsOf(operation).map((operand) => operand?.place);
  // Adding or removing a listener for one event does not affect the listeners for other events.
  const listener = operation.kind === "invoke" ? operation.listener : undefined;
  const key = listener ? [LISTENER, ...(listener.event === undefined ? [] : [listener.event])] : [];
  return [...named, targetOf(operation)].flatMap((place) =>
    place?.variable === variable ? [[...place.path, ...key]] : [],
  );
}

/** The fields that `this.method()` can get to. Nothing if that is not known, or `this` is in an argument too. */
function fieldsReachedAt(engine: Engine, { site, receiver, arguments: given }: Invoke): readonly string[] | undefined {
  const owner = classOfThis(site);
  const isOnThis = owner && receiver?.place.path.length === 0 && isCallOnThis(site);
  const method =
    isOnThis && !given.some((own) => own?.place.variable.role === "this") ? engine.callees.bodyOf(site) : undefined;
  return owner && method?.parent === owner ? fieldsReachedBy(method) : undefined;
}

const fieldsReachedBy = memoize((method: FunctionNode): readonly string[] | undefined => {
  const { named } = layoutOf(method.parent as ts.ClassLikeDeclaration);
  const [methods, fields] = [new Set<ts.Node>([method]), new Set<string>()];
  for (const code of methods)
    for (const self of mentionsWithin("this", code)) {
      const access = accessOf(self);
      const name = access && memberOf(access);
      const member = named.get(name ?? "");
      if (member && isFunction(member) && !ts.isAccessor(member)) methods.add(member);
      else if (name === undefined || isCalled(access ?? self) || (member && ts.isAccessor(member))) return undefined;
      else fields.add(name);
    }
  return [...fields];
});

/** The places that a test affects. A member test may narrow its whole object, unless that is `this`, never a union. */
function placesTestedBy(test: Test): Place[] {
  const { place } = test.subject;
  if (test.kind === "identity") return [place, test.other.place];
  return [
    test.kind === "member" && place.variable.role === "this" && place.path.length === 0
      ? place.child(test.member)
      : place,
  ];
}

/** The calls and tasks whose promise a function returns before its `finally` block runs. They concern every lock. */
export const workReturnedPastCleanup = memoize(({ returnedPastCleanup, tasks, sites }: Graph): readonly Node[] =>
  [...returnedPastCleanup]
    .flatMap((site) => tasks.get(site)?.ends ?? sites.get(site) ?? [])
    .filter(({ operation }) => operation.kind === "settle" || (operation.kind === "invoke" && !operation.isAwaited))
    .sort(byIndex),
);

/** The nodes at which jumps start or enter a `finally` block, in order: for explicit jumps, and for all. */
export const jumpsIn = memoize(({ nodes }: Graph) => {
  const stopsFor = (isWanted: (jump: Jump) => boolean) =>
    lazy((): readonly Node[] => {
      const edges = nodes.flatMap((node) => node.edges);
      const stops = edges.flatMap(
        ({ from, jump, resumes, isPossible }) =>
          resumes ?? (jump && isWanted(jump) && (isPossible?.() ?? true) ? from : []),
      );
      return [...new Set(stops)].sort(byIndex);
    });
  return { explicit: stopsFor(isExplicit), all: stopsFor(() => true) };
});
