/** The ways out that lose a value, as a diagnostic lists them and as its message names them. */
import type { Leak, Loss } from "../checks/findings.js";
import { type Jump, isExplicit } from "../ir/graph.js";
import { distinctBy } from "../support/collections.js";
import { type Diagnostic, type Exit, spanOf } from "./diagnostic.js";
import { siteOf } from "./reachable.js";
import { stepOfJump } from "./path.js";
import { type LineAt, describeJump } from "./wording.js";

/** A message names this many ways out after the worst, and counts the rest. */
const MAX_NAMED = 2;

export function exitsOf(leak: Leak, skips: readonly Jump[] = []): Pick<Diagnostic, "exits" | "releases"> {
  const exits = lossesOf(leak, skips).flatMap((loss): Exit | [] => {
    if ("at" in loss) return { kind: "overwrite", at: spanOf(loss.at) };
    return "jump" in loss && isExplicit(loss.jump) ? { kind: loss.jump.kind, at: stepOfJump(loss.jump).at } : [];
  });
  const sites = new Set(leak.solution.settlements().flatMap((node) => siteOf(node) ?? []));
  return { exits, releases: [...sites].map(spanOf) };
}

/** Words a leak's exits, as in "at the `return` on line 4". An implicit exception is named only if it is the worst. */
export function describeExits(leak: Leak, lineAt: LineAt): string {
  const jumps = lossesOf(leak).flatMap((loss, index) =>
    "jump" in loss && (index === 0 || isExplicit(loss.jump)) ? loss.jump : [],
  );
  const named = jumps.slice(0, jumps.length > MAX_NAMED + 2 ? MAX_NAMED + 1 : undefined);
  const phrases = named.map((jump) => describeJump(jump, lineAt));
  if (named.length < jumps.length) phrases.push(`by ${String(jumps.length - named.length)} more ways out`);
  return phrases
    .map((phrase, index) => (index > 0 && index === phrases.length - 1 ? `and ${phrase}` : phrase))
    .join(", ");
}

/** The ways in which a leak loses its value, the worst first. Those that end at the same syntax node count once. */
function lossesOf({ loss, others = [] }: Leak, skips: readonly Jump[] = []): Loss[] {
  const losses = [loss, ...others.map((other) => other.loss), ...skips.map((jump): Loss => ({ how: "exit", jump }))];
  return distinctBy(losses, (own) => ("jump" in own ? own.jump.site : "at" in own ? own.at : own.how));
}
