/**
 * What the analyses of one program share. Analysing one function asks about others, and those may ask back, so every
 * such question is a query here. `queries.ts` answers them.
 */
import type ts from "typescript";
import type { Call, FunctionNode, Unit } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import type { Allocation } from "../protocols/allocation.js";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import type { Query, Summary } from "./summary.js";

export interface Engine extends Context {
  /** Whether a function, or a closure in it, may do more than read a tracked value that it does not own. */
  readonly mayObserve: (unit: Unit) => boolean;
  /**
   * What the code itself shows of a call that no tag and no contract makes a creator. What one function means to do says
   * nothing of those that it hands the value to, so a summary has only the rules that hold for every caller.
   */
  readonly inferredAt: (call: Call, purpose: "report" | "summary") => readonly Allocation[];
  readonly summaryOf: (query: Query) => Summary;
  /** The tracked values that a function may return. Only the `owned` ones can be fresh, and they are cheaper to find. */
  readonly returnedBy: (body: FunctionNode, extent: "owned" | "all") => readonly Returned[];
  /** The values that a new instance carries because its construction made them, or was given them to own. */
  readonly carriedBy: (owner: ts.ClassLikeDeclaration) => readonly Allocation[];
}

/** The stratum of all queries that ask the solver. */
export const OWNERSHIP = "ownership";

/** Where a value may come from. A function owns it only if it is fresh and not kept. A recursion starts from neither. */
export interface Provenance {
  readonly isFresh: boolean;
  readonly isKept: boolean;
}

export const FRESH: Provenance = { isFresh: true, isKept: false };
export const KEPT: Provenance = { isFresh: false, isKept: true };

export function isOwn({ isFresh, isKept }: Provenance): boolean {
  return isFresh && !isKept;
}

/** A value that some `return` puts at `path` in the result. No path stands for all. */
export interface Returned extends Provenance {
  readonly path?: Path | undefined;
  readonly protocol?: Protocol;
}
