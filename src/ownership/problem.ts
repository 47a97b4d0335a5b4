/** One value in one graph, which is what the solver is given. */
import type ts from "typescript";
import type { Graph, Node } from "../ir/graph.js";
import type { Place } from "../ir/places.js";
import type { Protocol } from "../protocols/protocol.js";
import type { Engine } from "./engine.js";
import { type State, type Status, initialState } from "./state.js";

/** Where tracking of a value starts: the value is in `state` once `node` completes. */
export interface Origin {
  readonly protocol: Protocol;
  readonly node: Node;
  readonly state: State;
  /** Set if other code owns the value. A `loan` ends with the callback that gets it, and a `view` with its owner. */
  readonly borrowed?: "parameter" | "loan" | "view" | undefined;
}

export interface ValueProblem {
  readonly engine: Engine;
  readonly graph: Graph;
  readonly origin: Origin;
  /**
   * Why the value is followed.
   * - `report`: to find faults in this function. A path is dropped once nothing more can go wrong on it.
   * - `summary`: to tell callers what the function does with it. Every path goes on to an exit, and where a callee only
   *   sometimes releases the value, both cases are followed.
   */
  readonly purpose: "report" | "summary";
  /** Whether a path ends once the value is no longer owned, since only its loss is of interest. */
  readonly isOnlyForLeaks?: boolean;
  /** Whether to ignore exception edges once the value exists. */
  readonly ignoresFailures?: boolean;
  /** The value needs no release until one of these nodes has completed. */
  readonly owedAfter?: readonly Node[] | undefined;
  /** A path on which the value is still owned is cut at these nodes. At a call or an `await`, only its failure is cut. */
  readonly excused?: readonly Node[];
}

export function originAt(
  protocol: Protocol,
  node: Node,
  site: ts.Node,
  places: readonly Place[],
  status: Status,
): Origin {
  return { protocol, node, state: initialState(status, places, { node, site, isNamed: false }) };
}
