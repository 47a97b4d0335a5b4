/** Finds the code from a leaked value's creation to the end of its block, if one release there could fix the leak. */
import ts from "typescript";
import type { Leak } from "../../checks/findings.js";
import { combiningFunctions } from "../../contracts/exceptions.js";
import { isAwaited } from "../../host/awaits.js";
import { handlerAt } from "../../host/handlers.js";
import { accessOf } from "../../host/mentions.js";
import { type Unit, contains, enclosingFunction, hasModifier, isBlockScoped, isFunction } from "../../host/syntax.js";
import { type Node, isFailure } from "../../ir/graph.js";
import { PARENT } from "../../ir/paths.js";
import type { Engine } from "../../ownership/engine.js";
import { type Noted, type Solution, type Stage, UNBORN, isOwnedAt } from "../../ownership/solution.js";
import { type AcquireSite, type State, isOwned, isReleased } from "../../ownership/state.js";
import { distinctBy } from "../../support/collections.js";
import { creatorsOf } from "../failure/safety.js";
import { mayOutlast } from "./outlasting.js";
import { nodesAfter, siteOf } from "../reachable.js";
import { statementFor, statementsOf } from "./statements.js";

export interface LiveRange {
  readonly engine: Engine;
  readonly leak: Leak;
  /** The variable that holds the value. Absent for an unnamed value, such as a listener or a lock on a receiver. */
  readonly variable?: ts.Identifier;
  /** The node whose end is the end of the range: a block, a `case` or a module. */
  readonly container: ts.Node;
  readonly owner: Unit;
  /** The container's statements that run after the value is made. */
  readonly statements: readonly ts.Statement[];
  /** The value's existing releases, in source order. */
  readonly releases: readonly Noted<"release">[];
  readonly acquire: Node;
  /** The nodes that are reached before the value is released. */
  readonly held: ReadonlySet<Node>;
  /** Whether a path from `node`, one of `held`, leaves the range with no release and no exception. */
  readonly leaksAfter: (node: Node) => boolean;
  /** Whether every path that leaves the range with the value unreleased does so by an exception. */
  readonly leaksOnlyByException: boolean;
  /** Whether the range has concurrent work, so that a release after one failure could unlock work that still runs. */
  readonly hasConcurrentWork: boolean;
}

type Stretch = Pick<LiveRange, "variable" | "owner" | "container" | "statements">;

/** The longest range to rewrite, in characters. Longer rewrites cannot be reviewed, and are slow to make. */
const MAX_LENGTH = 20_000;

export function liveRangeOf(engine: Engine, leak: Leak): LiveRange | undefined {
  const { loss, solution, event } = leak;
  if (!("jump" in loss) || !("state" in event)) return undefined;
  const { acquired } = event.state;
  const stretch = acquired.isNamed ? stretchOfVariable(solution, acquired) : stretchOfCall(leak);
  if (!stretch) return undefined;

  const isHeld = (state: Stage): state is State => isOwnedAt(state) && state.acquired.site === acquired.site;
  const visits = solution.solved.visits.filter(({ state }) => isHeld(state));
  const events = <K extends Noted["kind"]>(kind: K): Noted<K>[] =>
    solution.events(kind).filter(({ visit }) => isHeld(visit.state));
  const releases = events("release").sort((left, right) => left.node.index - right.node.index);
  const staysWithOwner = visits.every(({ state, transfer }) => transfer?.next.every((next) => keepsOwner(state, next)));
  const areReleasesWithin = releases.every(
    ({ by: { site } }) => contains(stretch.container, site) && enclosingFunction(site) === stretch.owner,
  );
  // Work on the value that is still running at a failure would go on after the release.
  const isBusy = events("exit").some(
    ({ exit, state }) => exit !== "return" && state.dependents.some(({ role }) => role === "pending"),
  );
  if (!staysWithOwner || !areReleasesWithin || isBusy || solution.events("misuse").length > 0) return undefined;

  // The range ends at the nodes that the value reaches, and after which it is no longer owned.
  const ends = new Set(visits.map(({ node }) => node));
  for (const { node, transfer } of visits) if (transfer?.next.some(isHeld)) ends.delete(node);
  const losses = [...events("lose"), ...events("exit").filter(({ exit }) => exit === "return")];
  const isPast = (node: Node): boolean => (siteOf(node)?.pos ?? 0) >= stretch.container.end;
  const goesOn = (node: Node): boolean => node === acquired.node || !(ends.has(node) || isPast(node));
  const leaksAfter = (start: Node): boolean => {
    const later = nodesAfter(start, ({ from, jump }) => !(jump && isFailure(jump)) && goesOn(from));
    return losses.some(({ node }) => later.has(node)) || [...later].some(isPast);
  };
  // What looks like a leak may be a hand-over, or be waiting for work that is still to be done with the value.
  const uses = [...events("reach"), ...events("enter")].filter((use) => mayOutlast(engine, use));
  const loans = events("escape").filter(({ reason }) => reason === "unknownCallee");
  if ([...loans, ...uses].some(({ node }) => leaksAfter(node))) return undefined;

  const held = nodesAfter(acquired.node, ({ from, isThrown }) => goesOn(from) && !(isThrown && from === acquired.node));
  const isCatching = ({ handler }: Node): boolean =>
    handler !== undefined && contains(stretch.container, handler) && handlerAt(handler)?.kind === "catch";
  const catches = distinctBy([...held].filter(isCatching), ({ handler }) => handler);
  const leaksOnlyByException = ![acquired.node, ...catches].some(leaksAfter) && ![...held].some(yields);
  const hasConcurrentWork = [...held].some(
    (node) => !ends.has(node) && !isPast(node) && (node.task !== acquired.node.task || runsConcurrently(engine, node)),
  );
  return {
    ...stretch,
    engine,
    leak,
    releases,
    acquire: acquired.node,
    held,
    leaksAfter,
    leaksOnlyByException,
    hasConcurrentWork,
  };
}

/** Whether the node starts work that is not awaited there, or waits for several promises and may go on before all have ended. */
export function runsConcurrently(engine: Engine, { operation }: Node): boolean {
  if (operation.kind !== "invoke") return false;
  const { site, isAwaited } = operation;
  // A builder that can be awaited, such as a query, starts nothing until it is.
  const isStarted =
    !isAwaited && engine.types.promisedBy(engine.callees.resultTypeOf(site)) !== undefined && !accessOf(site);
  return isStarted || engine.callees.matches(site, combiningFunctions);
}

/** Whether the node is a `yield`, at which a generator can be closed without any exception. */
export function yields({ edges }: Node): boolean {
  return edges.some(({ jump }) => jump?.kind === "yield");
}

/** Whether an operation has at most released the value, and given it to nobody else. A value made from it, as a page is from a browser, does not count. */
function keepsOwner(before: Stage, after: Stage): boolean {
  if (before === UNBORN || after === UNBORN) return true;
  const isNew = ({ place }: State["holders"][number]): boolean =>
    !place.isTemporary && !place.path.includes(PARENT) && !before.holders.some((holder) => holder.place === place);
  return (isOwned(after) || isReleased(after)) && !after.holders.some(isNew);
}

function stretchOfVariable({ problem, solved }: Solution, { site, isContainer }: AcquireSite): Stretch | undefined {
  const { engine, graph } = problem;
  const binding = site.parent;
  const stretch = ts.isIdentifier(site) && !isContainer ? stretchAfter(binding) : undefined;
  if (!stretch || !ts.isIdentifier(site)) return undefined;
  // The variable must hold this value and no other, and the solution must have visited every use of it.
  const place = graph.placeOf(binding);
  const visited = new Set(solved.visits.map(({ node }) => node));
  const isKnown =
    graph.writes.get(place)?.length === 1 &&
    engine.scopes.writersOf(binding).size === 0 &&
    graph.mentions.get(place.variable)?.every((node) => visited.has(node) || node.operation.kind === "assume");
  return isKnown ? { ...stretch, variable: site } : undefined;
}

/** The rest of the block after a statement that always acquires an unnamed value, such as `await mutex.acquire()`. */
function stretchOfCall(leak: Leak): Stretch | undefined {
  const { engine, origin } = leak.solution.problem;
  const { operation } = origin.node;
  if (operation.kind !== "invoke") return undefined;
  const { site } = operation;
  const statement = statementFor(site);
  const mayFail = creatorsOf(leak, site).some(({ onlyIfTruthy }) => onlyIfTruthy === true);
  return statement && !mayFail && (isAwaited(site) || !engine.types.isPromiseLike(site))
    ? restOfBlock(statement)
    : undefined;
}

function stretchAfter(binding: ts.Node): Stretch | undefined {
  const declaration = ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
  if (ts.isParameter(declaration)) {
    const owner = declaration.parent;
    return isFunction(owner) && !ts.isConstructorDeclaration(owner) ? wholeOf(owner.body) : undefined;
  }
  if (!ts.isVariableDeclaration(declaration) || !isBlockScoped(declaration)) return undefined;
  const list = declaration.parent;
  // A later declaration in the list could throw before the `try` begins.
  if (!ts.isVariableDeclarationList(list) || list.declarations.at(-1) !== declaration) return undefined;
  const owner = list.parent;
  if (ts.isForOfStatement(owner)) return ts.isBlock(owner.statement) ? wholeOf(owner.statement) : undefined;
  const isLocal = ts.isVariableStatement(owner) && !hasModifier(owner, ts.SyntaxKind.ExportKeyword);
  return isLocal ? restOfBlock(owner) : undefined;
}

function wholeOf(body: ts.ConciseBody): Stretch | undefined {
  const isDirective = (statement: ts.Statement): boolean =>
    ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
  const statements = statementsOf(body)?.filter((statement) => !isDirective(statement));
  return statements && body.end - body.pos <= MAX_LENGTH
    ? { owner: enclosingFunction(body), container: body, statements }
    : undefined;
}

function restOfBlock(statement: ts.Statement): Stretch | undefined {
  const container = statement.parent;
  const all = statementsOf(container);
  if (!all || container.end - statement.end > MAX_LENGTH) return undefined;
  // Other scripts see the top level of a script, and a component's template sees that of the component.
  const isShared =
    ts.isSourceFile(container) && !(ts.isExternalModule(container) && /\.[cm]?[jt]sx?$/.test(container.fileName));
  return isShared
    ? undefined
    : { owner: enclosingFunction(statement), container, statements: all.slice(all.indexOf(statement) + 1) };
}
