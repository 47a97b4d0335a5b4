/** A program, with the protocols that its values are under. */
import type { Unit } from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import type { LoweringContext } from "../lower/lowering.js";
import { TrackedPaths } from "./tracked-paths.js";
import { Protocols } from "./protocols.js";
import type { CompiledContract } from "./compiled-contract.js";

export interface Context extends LoweringContext {
  readonly graphOf: (unit: Unit) => Graph;
  /** Earlier ones win. */
  readonly contracts: readonly CompiledContract[];
  readonly protocols: Protocols;
  readonly tracked: TrackedPaths;
  /** Whether protocols are also inferred from what the code shows. */
  readonly inference: boolean;
}
