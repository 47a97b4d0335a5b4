/** Lists the values tracked in a file, and where tracking stops. It reuses the dataflow solutions of the checks. */
import type ts from "typescript";
import type { FileChecker } from "../checks/file.js";
import type { Value } from "../checks/values.js";
import type { Unit } from "../host/syntax.js";
import { startsOf } from "../infer/owners/starts.js";
import type { Engine } from "../ownership/engine.js";
import { ownersAt } from "../ownership/owners/owners.js";
import type { Noted, Solution } from "../ownership/solution.js";
import type { EscapeReason } from "../protocols/effects.js";
import type { Evidence, Protocol, Usage } from "../protocols/protocol.js";
import { type Span, spanOf } from "../report/diagnostic.js";
import { distinctBy } from "../support/collections.js";

export interface TrackedValue {
  /** Where it is made or received. */
  readonly at: Span;
  readonly type: string;
  readonly usage: Exclude<Usage, "free">;
  readonly evidence: Evidence["source"];
  /** For an inferred value, the inference rule that found it to be a resource. */
  readonly ground?: Extract<Evidence, { source: "inference" }>["rule"];
  readonly escapes: readonly { readonly at: Span; readonly reason: EscapeReason }[];
}

/** The file's tracked values, in source order. A value is listed once for each function that handles it. */
export function trackedValues(engine: Engine, checker: FileChecker): TrackedValue[] {
  const found = checker.run((values, unit) => [...values.all().flatMap(followed), ...heldByOwners(engine, unit)], []);
  return found.flatMap(describe).sort((left, right) => left.at.start - right.at.start);
}

interface Found {
  readonly site: ts.Node;
  readonly protocol: Protocol;
  readonly escapes?: readonly Noted<"escape">[];
}

function followed({ coarse, counts }: Value): Found | [] {
  const site = siteOf(coarse);
  return site && counts() ? { site, protocol: coarse.problem.origin.protocol, escapes: coarse.events("escape") } : [];
}

function heldByOwners(engine: Engine, unit: Unit): Found[] {
  return ownersAt(engine, unit)
    .flatMap((owner) => startsOf(engine, owner))
    .map(({ site, allocation: { protocol } }) => ({ site, protocol }));
}

function describe({ site, protocol, escapes = [] }: Found): TrackedValue | [] {
  const { name, usage, evidence } = protocol;
  if (usage === "free") return [];
  return {
    at: spanOf(site),
    type: name,
    usage,
    evidence: evidence.source,
    ...(evidence.source === "inference" && { ground: evidence.rule }),
    escapes: distinctBy(escapes, (event) => event.site).map((event) => ({
      at: spanOf(event.site),
      reason: event.reason,
    })),
  };
}

/** Where the value is acquired. For a value that exists before the function starts, its first use there, if any. */
function siteOf(solution: Solution): ts.Node | undefined {
  const { origin, graph } = solution.problem;
  const { site } = origin.state.acquired;
  return site === graph.unit ? solution.events("reach")[0]?.site : site;
}
