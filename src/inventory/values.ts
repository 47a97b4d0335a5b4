/** Lists the values tracked in a file, and where tracking stops. It reuses the dataflow solutions of the checks. */
import type ts from "typescript";
import type { FileChecker } from "../checks/file.js";
import type { Value } from "../checks/values.js";
import type { Solution } from "../ownership/solution.js";
import type { EscapeReason } from "../protocols/effects.js";
import type { Evidence, Usage } from "../protocols/protocol.js";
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
export function trackedValues(checker: FileChecker): TrackedValue[] {
  const found = checker.run((values) => values.all().flatMap(describe), []);
  return found.map(({ value }) => value).sort((left, right) => left.at.start - right.at.start);
}

function describe({ coarse, counts }: Value): { site: ts.Node; value: TrackedValue } | [] {
  const { name, usage, evidence } = coarse.problem.origin.protocol;
  const site = siteOf(coarse);
  if (!site || usage === "free" || !counts()) return [];
  const events = distinctBy(coarse.events("escape"), (event) => event.site);
  const escapes = events.map((event) => ({ at: spanOf(event.site), reason: event.reason }));
  const ground = evidence.source === "inference" && { ground: evidence.rule };
  return { site, value: { at: spanOf(site), type: name, usage, evidence: evidence.source, ...ground, escapes } };
}

/** Where the value is acquired. For a value that exists before the function starts, its first use there, if any. */
function siteOf(solution: Solution): ts.Node | undefined {
  const { origin, graph } = solution.problem;
  const { site } = origin.state.acquired;
  return site === graph.unit ? solution.events("reach")[0]?.site : site;
}
