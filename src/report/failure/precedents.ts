/** Looks in the project's own code for evidence that a release is right after a failure, such as a `finally` block. */
import type ts from "typescript";
import type { Finding } from "../../checks/findings.js";
import { conventions } from "../../contracts/standard-library.js";
import { handlerAt } from "../../host/handlers.js";
import { graphOwner } from "../../host/promises.js";
import { type Call, type Unit, isCall, isUsing } from "../../host/syntax.js";
import { outermostOf } from "../../host/values.js";
import { type CreatorIdentity, callsOf, identityOf } from "../../infer/agreement.js";
import { LimitExceeded } from "../../ir/limits.js";
import { methodOf } from "../../models/after-release.js";
import { checkedIn } from "../../models/copies.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { originsMadeBy } from "../../ownership/owned-origins.js";
import type { Solution } from "../../ownership/solution.js";
import { isOwned } from "../../ownership/state.js";
import type { Protocol } from "../../protocols/protocol.js";
import { query } from "../../query/table.js";
import { memoize } from "../../support/memo.js";
import { type Consumer, consumerAt, keyOf } from "../consumers.js";

/** What the functions that call one creator do with its values. */
interface Practice {
  /** The `keyOf` each release that some caller makes unconditionally in `finally`, with no other failure handling. */
  readonly finalReleases: ReadonlySet<string>;
  readonly hasUsing: boolean;
  /** Whether a `catch` or `finally` block does more with such a value than release it: `catch { batch.clear() }`. */
  readonly handlesFailures: boolean;
}

/**
 * Precedent for `release` after a failure. `for`: a value of the same creator gets it in `finally`, or by `using`.
 * `against`: no value does, and some caller does more than release after a failure, so the release may not suffice.
 */
export function precedentOf(finding: Finding, release: Consumer): "for" | "against" | undefined {
  const { engine } = finding.solution.problem;
  const call = creationOf(finding);
  const creator = call && identityOf(engine, call);
  if (!creator) return undefined;
  const { finalReleases, hasUsing, handlesFailures } = practiceOf(engine, creator);
  const key = keyOf(release);
  if (finalReleases.has(key) || (hasUsing && disposalsOf(engine, finding.protocol).includes(key))) return "for";
  return handlesFailures ? "against" : undefined;
}

/** The call that made the value, if one did. */
export function creationOf({ solution }: Finding): Call | undefined {
  const { site } = solution.problem.origin.state.acquired;
  return isCall(site) ? site : undefined;
}

const practiceOf = query((engine: Engine, creator: CreatorIdentity): Practice => {
  const calls = new Set(callsOf(engine, creator).filter((call) => mayCleanUp(graphOwner(call))));
  const solutions = [...new Set([...calls].map(graphOwner))].flatMap((unit) => follow(engine, unit, calls));
  const plain = solutions.filter((solution) => !handlesFailure(solution));
  return {
    finalReleases: new Set(plain.flatMap(finalReleasesIn).map(keyOf)),
    hasUsing: [...calls].some((call) => isUsing(outermostOf(call).parent)),
    handlesFailures: plain.length < solutions.length,
  };
});

/** Whether a function may have a handler or a `using`. Most have none, and need no graph. */
const mayCleanUp = memoize((unit: Unit): boolean => /\b(?:catch|finally|using)\b/.test(unit.getText()));

/** The names of the disposal methods, and the key of any release that such a method makes on every path. */
function disposalsOf(engine: Engine, protocol: Protocol): string[] {
  return [...conventions.disposeMembers].flatMap((name) => {
    const unit = protocol.type && methodOf(engine, protocol.type, name);
    const { release, keptAt } = unit ? engine.summaryOf({ unit, input: "this", path: [], protocol }) : {};
    const consumer = release && !keptAt ? consumerAt(release) : undefined;
    return consumer ? [name, keyOf(consumer)] : name;
  });
}

function handlesFailure(solution: Solution): boolean {
  const releases = new Set(solution.events("release").map(({ node }) => node));
  return solution
    .events("reach")
    .some(({ node }) => node.handler && node.operation.kind === "invoke" && !releases.has(node));
}

/** A solution for each value that the `calls` make in `unit`. None if `unit` is past a limit of the analysis. */
function follow(engine: Engine, unit: Unit, calls: ReadonlySet<ts.Node>): Solution[] {
  try {
    const graph = engine.graphOf(checkedIn(engine, unit));
    return originsMadeBy(engine, graph, unit, "report")
      .filter(({ state }) => calls.has(state.acquired.site))
      .map((origin) => followCoarsely({ engine, graph, origin, purpose: "report" }));
  } catch (error) {
    if (error instanceof LimitExceeded) return [];
    throw error;
  }
}

/** The releases in `finally` blocks. None if the value can still leak, as with `finally { if (done) file.close() }`. */
function finalReleasesIn(solution: Solution): Consumer[] {
  const ends = [...solution.events("exit"), ...solution.events("lose")];
  const isKept = ends.some((end) => isOwned(end.state) && (end.kind === "lose" || end.exit === "return"));
  const releases = solution
    .events("release")
    .filter(({ node }) => node.handler && handlerAt(node.handler)?.kind === "finally");
  return isKept ? [] : releases.flatMap(({ by }) => consumerAt(by) ?? []);
}
