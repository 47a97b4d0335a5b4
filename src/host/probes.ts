/** Tests of what sort of thing a value is, and what its type says of their outcome. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { memoize } from "../support/memo.js";
import type { Project } from "./project.js";
import { calleeOf, keyOf, lastNameOf, unwrap } from "./syntax.js";

export type Probe =
  | { readonly kind: "typeof"; readonly name: string }
  | { readonly kind: "in" | "instanceof"; readonly other: ts.Expression }
  | { readonly kind: "call"; readonly call: ts.CallExpression };

/** Whether `probe` is true of a value of type `part`, which is no union. Nothing if that depends on the value. */
export function answerOf({ declarations, types }: Project, probe: Probe, part: ts.Type): boolean | undefined {
  if (tsutils.isTypeFlagSet(part, ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Instantiable))
    return undefined;
  switch (probe.kind) {
    case "typeof":
      return probe.name === typeofOf(part);
    case "in": {
      const key = keyOf(probe.other);
      if (key === undefined) return undefined;
      const member = types.memberOf(part, key);
      return member && tsutils.isSymbolFlagSet(member, ts.SymbolFlags.Optional) ? undefined : member !== undefined;
    }
    case "instanceof": {
      const lineage = declarations.withAncestors(part.getSymbol()?.declarations ?? []);
      const tested = declarations.at(unwrap(probe.other));
      if (tested.some((declaration) => lineage.includes(declaration))) return true;
      // A value may be of any subclass of its type.
      return declarations.withAncestors(tested).some((base) => lineage.includes(base)) ? undefined : false;
    }
    case "call":
      return undefined;
  }
}

/** Whether every value that `subject` can have passes one of the probes. */
export function isCoveredBy(project: Project, subject: ts.Node, probes: readonly Probe[]): boolean {
  const parts = tsutils.unionConstituents(project.types.exactAt(subject));
  return parts.every((part) => probes.some((probe) => answerOf(project, probe, part) === true));
}

/** The word that a probe tests for: `error` in `"error" in result`, or `isErr` in `isErr(result)`. */
export function wordOf(probe: Probe): string | undefined {
  if (probe.kind === "typeof") return undefined;
  if (probe.kind === "call") return lastNameOf(calleeOf(probe.call));
  return probe.kind === "in" ? keyOf(probe.other) : lastNameOf(unwrap(probe.other));
}

const PRIMITIVES = [
  ["string", ts.TypeFlags.StringLike],
  ["number", ts.TypeFlags.NumberLike],
  ["bigint", ts.TypeFlags.BigIntLike],
  ["boolean", ts.TypeFlags.BooleanLike],
  ["symbol", ts.TypeFlags.ESSymbolLike],
  ["undefined", ts.TypeFlags.VoidLike],
] as const;

const typeofOf = memoize((type: ts.Type): string => {
  const parts = tsutils.intersectionConstituents(type);
  const primitive = PRIMITIVES.find(([, flags]) => parts.some((part) => tsutils.isTypeFlagSet(part, flags)));
  if (primitive) return primitive[0];
  return type.getCallSignatures().length + type.getConstructSignatures().length > 0 ? "function" : "object";
});
