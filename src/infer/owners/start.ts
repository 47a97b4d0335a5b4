/** What an owner starts, and must end. */
import type ts from "typescript";
import type { Call } from "../../host/syntax.js";
import type { Engine } from "../../ownership/engine.js";
import type { Owner } from "../../ownership/owners/owners.js";
import type { Allocation } from "../../protocols/allocation.js";
import type { Home } from "./homes.js";

export interface Start {
  /** The call or the literal that makes the value, or the parameter that is given it. */
  readonly site: ts.Node;
  /**
   * - `known`: it is a resource in any function, and so is checked in its own function too.
   * - `running`: it goes on until it is ended, as an interval, a socket or a subscription does.
   * - `timeout`: it is over once it has fired. A `deadline` is one that rejects or aborts.
   * - `released`: only the owner's own release of it shows that it is a resource.
   */
  readonly kind: "known" | "running" | "listener" | "timeout" | "deadline" | "released";
  readonly allocation: Allocation;
  readonly homes: readonly Home[];
  /** What outlives the owner, and keeps the value alive. */
  readonly source?: ts.Expression | undefined;
  /** An object of the owner's that ends the value, by one of the `firing` methods. */
  readonly tie?: { readonly object: ts.Expression; readonly firing: readonly string[] } | undefined;
}

/** What is the same for all the questions about one call. */
export interface Setting {
  readonly engine: Engine;
  readonly owner: Owner;
  readonly call: Call;
  /** The code that the value must not outlive: the owner, or an effect that runs many times. */
  readonly scope: ts.Node;
  /** Whether it is in an effect that returns its clean-up, which is expected to end all that is not shown to go anyway. */
  readonly expectsCleanUp: boolean;
}

export type Started = Omit<Start, "site" | "homes">;

/** How a value goes on, whatever its protocol. */
export type Running = Omit<Started, "allocation">;
