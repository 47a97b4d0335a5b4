/** The ways out that lose a value, as a diagnostic lists them and as its message names them. */
import type { Loss } from "../checks/findings.js";
import { isExplicit } from "../ir/graph.js";
import type { Solution } from "../ownership/solution.js";
import { distinctBy } from "../support/collections.js";
import { type Diagnostic, type Exit, spanOf } from "./diagnostic.js";
import { siteOf } from "./fixes/reachable.js";
import { stepOfJump } from "./path.js";
import { type LineAt, describeJump } from "./wording.js";

/** A message names this many ways out after the worst, and counts the rest. */
const MAX_NAMED = 2;

/** `losses` come the worst first. */
export function exitsOf(solution: Solution, losses: readonly Loss[]): Pick<Diagnostic, "exits" | "releases"> {
  const exits = distinct(losses).flatMap((loss): Exit | [] => {
    if ("at" in loss) return { kind: "overwrite", at: spanOf(loss.at) };
    return "jump" in loss && isExplicit(loss.jump) ? { kind: loss.jump.kind, at: stepOfJump(loss.jump).at } : [];
  });
  const sites = new Set(solution.settlements().flatMap((node) => siteOf(node) ?? []));
  return { exits, releases: [...sites].map(spanOf) };
}

/** "when the function ends on line 9, and at the `return` on line 4". Of the exceptions, only a worst one is named. */
export function describeExits(losses: readonly Loss[], lineAt: LineAt): string {
  const jumps = distinct(losses).flatMap((loss, index) =>
    "jump" in loss && (index === 0 || isExplicit(loss.jump)) ? loss.jump : [],
  );
  const named = jumps.slice(0, jumps.length > MAX_NAMED + 2 ? MAX_NAMED + 1 : undefined);
  const phrases = named.map((jump) => describeJump(jump, lineAt));
  if (named.length < jumps.length) phrases.push(`by ${String(jumps.length - named.length)} more ways out`);
  return phrases
    .map((phrase, index) => (index > 0 && index === phrases.length - 1 ? `and ${phrase}` : phrase))
    .join(", ");
}

/** Several paths, or copies of a local function, may end in one piece of code. */
function distinct(losses: readonly Loss[]): Loss[] {
  return distinctBy(losses, (loss) => ("jump" in loss ? loss.jump.site : "at" in loss ? loss.at : loss.how));
}
