/** What the code showed of a value that has no tag and no contract. */
import type ts from "typescript";
import type { PairOfVerbs } from "../contracts/names.js";
import type { Call } from "../host/syntax.js";

/** How a value is released: by a method, by calling it, or by passing it to `callee`. */
export type Releaser =
  | { readonly form: "method"; readonly name: string }
  | { readonly form: "call" }
  | { readonly form: "argument"; readonly name: string; readonly callee: ts.Expression };

/** A call that releases a value. Where it calls a helper, `releaser` is what the helper does. */
export interface ReleaseCall {
  readonly call: Call;
  readonly releaser: Releaser;
}

type InferenceRule =
  /** The function that makes the value releases it at `release`. */
  | { readonly rule: "intent"; readonly release: Call }
  /** Each of the `others`, a call of the same creator, has its result released in a `finally` block or by `using`. */
  | { readonly rule: "agreement"; readonly others: readonly Call[] }
  | { readonly rule: "class"; readonly held: string }
  /** `setUp`: it is connected, and is owed until it is handed over.  */
  | { readonly rule: "signature" | "setUp" };

/** The value is the result of `creator`. */
export type ValueEvidence = InferenceRule & { readonly creator: Call; readonly releaser: Releaser };

/**
 * `release` undoes `creator`, as `off` does `on`. With `isFutile`, it is meant to and cannot, as when `off` is given
 * another function than `on` was.
 */
interface PairEvidence {
  readonly rule: "pair";
  readonly kind: PairOfVerbs["kind"];
  readonly creator: Call;
  readonly release: Call;
  readonly isFutile: boolean;
}

export type Inference = { readonly source: "inference" } & (ValueEvidence | PairEvidence);
