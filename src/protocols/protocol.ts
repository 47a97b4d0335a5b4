/** How a sort of value must be used. */
import type ts from "typescript";
import type { Discipline } from "../contracts/format.js";
import type { Project } from "../host/project.js";
import type { Call } from "../host/syntax.js";
import type { Path } from "../ir/paths.js";
import { type CompiledContract, isConsumedByCalling } from "./compiled-contract.js";
import type { Effects } from "./effects.js";
import type { Inference } from "./evidence.js";

/**
 * How often a value must be consumed. A `free` one has no rules: it has a protocol only so that it gets no other, or
 * because it wraps a tracked value.
 */
export type Usage = "exactlyOnce" | "atMostOnce" | "atLeastOnce" | "free";

export const USAGES: Readonly<Record<Discipline, Usage>> = {
  linear: "exactlyOnce",
  affine: "atMostOnce",
  mustUse: "atLeastOnce",
  exempt: "free",
};

export type Evidence =
  { readonly source: "tag"; readonly declaration: ts.Node } | { readonly source: "contract" } | Inference;

/** Protocols are interned, so they compare by identity. */
export interface Protocol {
  readonly name: string;
  readonly usage: Usage;
  readonly evidence: Evidence;
  /** What creates, releases and fails. */
  readonly compiled: CompiledContract;
  /**
   * Ownership is part of the type, as in Rust: a parameter of it takes the value, a result of it is fresh, a second
   * name is an alias, and nothing may touch it once it is released. Otherwise only what the code does counts.
   */
  readonly isMoveOnly: boolean;
  /** Where its members are looked up. Nothing where the value's type says nothing, as a descriptor's `number` does. */
  readonly type?: ts.Type | undefined;
  /** The protocol of its type, where the way that the value was made has given it this narrower one. */
  readonly general?: Protocol;
  /**
   * Effects that no contract can express, such as which `off` matches an `on`. It is asked before the contract, which
   * decides wherever it returns nothing.
   */
  readonly effectsOf?: (use: CallUse) => Effects | undefined;
}

/** A call that has the value in one of its operands, or at `inside` within it. */
export interface CallUse {
  readonly call: Call;
  readonly position: "callee" | "receiver" | number;
  readonly inside: Path;
}

/** The declaration that carries the tag, for a protocol that has one. */
export function taggedAt({ evidence }: Protocol): ts.Node | undefined {
  return evidence.source === "tag" ? evidence.declaration : undefined;
}

export function isInferred({ evidence }: Protocol): boolean {
  return evidence.source === "inference";
}

/** Whether only what its own function does with it shows the value to be a resource. */
export function isShownByIntent({ evidence }: Protocol): boolean {
  return evidence.source === "inference" && ["intent", "pair", "setUp"].includes(evidence.rule);
}

/** Whether the value is an inferred transaction, which a `BEGIN` has opened. */
export function isTransaction({ evidence }: Protocol): boolean {
  return evidence.source === "inference" && evidence.rule === "pair" && evidence.kind === "transaction";
}

export function isCallable({ compiled }: Protocol): boolean {
  return isConsumedByCalling(compiled);
}

/** The declarations of a member of the protocol's type, with those that they override. */
export function declarationsOf({ types, callees }: Project, { type }: Protocol, member: string): readonly ts.Node[] {
  const own = (type && types.memberOf(type, member)?.declarations) ?? [];
  return own.flatMap((declaration) => callees.withOverridden(declaration));
}
