/** Which calls of a local function are better followed in a copy of its code than by its summary and its type. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { callTakingFunction } from "../host/mentions.js";
import type { FunctionNode } from "../host/syntax.js";
import type { Context } from "../protocols/context.js";
import { passingMode } from "./borrows.js";
import { keepsCount } from "./guards.js";
import { declaredPaths } from "./parameters.js";

export function mayInline(context: Context, code: FunctionNode, use: "call" | "await" | "chain"): boolean {
  const { types } = context;
  // What a function says of its own parameters, by a tag or a marked type, holds only while it is called as one.
  const saysOwnership = (parameter: ts.ParameterDeclaration): boolean =>
    passingMode(context, [parameter]) !== undefined ||
    (use !== "chain" && declaredPaths(context, parameter).some(({ protocol }) => protocol.isMoveOnly));
  if (code.parameters.some(saysOwnership) || keepsCount(context, code)) return false;
  if (use === "chain" && callTakingFunction(code)) return true;
  // One that makes something is left to its callers' types.
  const type = types.returnedBy(code);
  return (type ? tsutils.unionConstituents(type) : [])
    .flatMap((part) => tsutils.unionConstituents((use === "call" ? undefined : types.promisedBy(part)) ?? part))
    .every((part) => (part.flags & PLAIN) !== 0);
}

const PLAIN = ts.TypeFlags.VoidLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.Never;
