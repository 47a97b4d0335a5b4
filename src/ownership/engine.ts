/**
 * What the analyses of one program share. Analysing one function asks about others, and those may ask back, so every
 * such question is a query here. `create-engine.ts` supplies the answers.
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
   * The resources that a call is inferred to make, where no tag or contract says so. A `summary` uses only the rules
   * that hold for every caller, since one function's intent says nothing about the functions that get the value.
   */
  readonly inferredAt: (call: Call, purpose: "report" | "summary") => readonly Allocation[];
  /** The protocol of a callback's parameter, where only the callback's own release shows it to be a resource. */
  readonly inferredFor: (parameter: ts.ParameterDeclaration) => Protocol | undefined;
  readonly summaryOf: (query: Query) => Summary;
  /** The tracked values that a function may return. `owned` is cheaper, and finds only those that can be fresh. */
  readonly returnedBy: (body: FunctionNode, extent: "owned" | "all") => readonly Returned[];
  /** The values that a new instance carries because its construction made them, or was given them to own. */
  readonly carriedBy: (owner: ts.ClassLikeDeclaration) => readonly Allocation[];
}

/** The stratum (a group of queries that reach their fixpoint together) of all queries that run the solver. */
export const OWNERSHIP = "ownership";

/** Whether a value may be new, and whether other code may keep it. A function owns only a fresh, unkept value. */
export interface Provenance {
  readonly isFresh: boolean;
  readonly isKept: boolean;
}

export const FRESH: Provenance = { isFresh: true, isKept: false };
export const KEPT: Provenance = { isFresh: false, isKept: true };

export function isOwn({ isFresh, isKept }: Provenance): boolean {
  return isFresh && !isKept;
}

/** A value that some `return` puts at `path` in the result. An undefined `path` matches every path. */
export interface Returned extends Provenance {
  readonly path?: Path | undefined;
  readonly protocol?: Protocol;
}
