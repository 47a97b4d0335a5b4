/** What the models know of a program: the answers of the compiler, the contracts and the graphs. */
import type { Call, Unit } from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import type { LoweringContext } from "../lower/lowering.js";
import { type CompiledContract, contractIndexes } from "./compiled-contract.js";
import type { Protocols } from "./protocols.js";
import type { TrackedPaths } from "./tracked-paths.js";

export interface Context extends LoweringContext {
  readonly graphOf: (unit: Unit) => Graph;
  /** Earlier ones win. */
  readonly contracts: readonly CompiledContract[];
  readonly protocols: Protocols;
  readonly tracked: TrackedPaths;
  /** Whether protocols are also inferred from what the code shows. */
  readonly inference: boolean;
}

type Role = keyof ReturnType<typeof contractIndexes>;

/** The contracts in which the callee has this role. */
export function contractsWith({ callees, contracts }: Context, call: Call, role: Role): CompiledContract[] {
  return callees.lookUp(call, contractIndexes(contracts)[role]);
}
