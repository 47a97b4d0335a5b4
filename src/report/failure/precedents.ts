/** What the project's own code shows to be right after a failure: the releases that it makes whatever happens. */
import type { Finding } from "../../checks/findings.js";
import { homeOf } from "../../checks/homes.js";
import { conventions } from "../../contracts/standard-library.js";
import { LimitExceeded } from "../../ir/limits.js";
import type { Engine } from "../../ownership/engine.js";
import { followCoarsely } from "../../ownership/follow.js";
import { originsMadeBy } from "../../ownership/owned-origins.js";
import type { Solution } from "../../ownership/solution.js";
import { isOwned } from "../../ownership/state.js";
import { type Creator, callsOf, identityOf } from "../../protocols/inference/agreement.js";
import { outermostOf, valueTypeOf } from "../../protocols/inference/destinations.js";
import { methodOf, methodsRunBy } from "../../protocols/inference/guards.js";
import { memoize } from "../../support/memo.js";
import { handlerAt } from "../../typescript/handlers.js";
import { hostOf } from "../../typescript/promises.js";
import { isUsing } from "../../typescript/scope.js";
import { type Call, isCall, nameOf } from "../../typescript/syntax.js";
import { type Consumer, consumerAt, keyOf } from "../consumers.js";

/** Whether some value of the same creator gets `release` in a `finally` block, or from a `using` declaration. */
export function hasPrecedent({ solution }: Finding, release: Consumer): boolean {
  const { engine, origin } = solution.problem;
  const { site } = origin.state.acquired;
  const creator = isCall(site) ? identityOf(engine, site) : undefined;
  return creator !== undefined && precedentsOf(engine)(creator).has(keyOf(release));
}

const precedentsOf = memoize((engine: Engine) =>
  memoize((creator: Creator): ReadonlySet<string> => {
    const calls = callsOf(engine, creator, (call) => /\b(?:finally|using)\b/.test(hostOf(call).getText()));
    const releasesOf = (call: Call): Consumer[] =>
      isUsing(outermostOf(call).parent) ? disposalsOf(engine, call) : follow(engine, call).flatMap(finalReleasesIn);
    return new Set(calls.flatMap(releasesOf).map(keyOf));
  }),
);

/** The disposal methods of what `call` makes, and the methods that these call. */
function disposalsOf(engine: Engine, call: Call): Consumer[] {
  const type = valueTypeOf(engine, call);
  return [...conventions.disposeMembers]
    .flatMap((name) => {
      const method = methodOf(engine, type, name);
      return [name, ...(method ? methodsRunBy(engine, type, method) : []).flatMap((own) => nameOf(own) ?? [])];
    })
    .map((name) => ({ form: "method", name }));
}

/** The values that `call` makes. None in a function that is past a limit, which has a report of its own. */
function follow(engine: Engine, call: Call): Solution[] {
  const unit = hostOf(call);
  try {
    const graph = engine.graphOf(homeOf(engine, unit));
    return originsMadeBy(engine, graph, unit, "report")
      .filter(({ state }) => state.acquired.site === call)
      .map((origin) => followCoarsely({ engine, graph, origin, purpose: "report" }));
  } catch (error) {
    if (error instanceof LimitExceeded) return [];
    throw error;
  }
}

/** `finally { if (isDone) draft.close(); }` shows nothing, since the value can come out of that block unreleased. */
function finalReleasesIn(solution: Solution): Consumer[] {
  const fates = [...solution.events("exit"), ...solution.events("lose")];
  const isKept = fates.some((fate) => isOwned(fate.state) && (fate.kind === "lose" || fate.exit === "return"));
  const releases = solution
    .events("release")
    .filter(({ node }) => node.handler && handlerAt(node.handler)?.kind === "finally");
  return isKept ? [] : releases.flatMap(({ by }) => consumerAt(by) ?? []);
}
