/** A program, with the protocols that its values are under. */
import type { Unit } from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import type { LoweringContext } from "../lower/lowering.js";
import { Holdings } from "./holdings.js";
import { Protocols } from "./protocols.js";
import type { Terms } from "./terms.js";

export interface Context extends LoweringContext {
  readonly graphOf: (unit: Unit) => Graph;
  /** Earlier ones win. */
  readonly contracts: readonly Terms[];
  readonly protocols: Protocols;
  readonly holdings: Holdings;
  /** Whether protocols are also inferred from what the code shows. */
  readonly inference: boolean;
}
