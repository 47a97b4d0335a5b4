/** `const next = token` becomes `const next = move(token)`. */
import path from "node:path";
import ts from "typescript";
import type { Alias } from "../../checks/findings.js";
import { isOwnedAt } from "../../ownership/solution.js";
import { Assumption } from "../../ownership/state.js";
import type { Context } from "../../protocols/context.js";
import { runtimeOf } from "../movable.js";
import { referenceTo } from "./imports.js";
import { type Suggestion, surround } from "./suggestion.js";

export function handOverWithMove(context: Context, alias: Alias): Suggestion | undefined {
  const { site, protocol, how, usedAgainAt } = alias;
  const runtime =
    how === "variable" && !usedAgainAt && ts.isIdentifier(site) ? runtimeOf(context, protocol) : undefined;
  // A subtype would come back as a plain `Linear`.
  const isPlain = runtime && context.types.exactAt(site).getSymbol()?.declarations?.[0] === runtime.linear;
  if (!isPlain || !isSoleHolder(context, alias)) return undefined;

  const folderOf = (node: ts.Node): string => path.dirname(node.getSourceFile().fileName);
  const accepts = (declaration: ts.Node): boolean => folderOf(declaration) === folderOf(runtime.linear);
  const move = referenceTo(context, { name: "move", accepts, module: runtime.module }, site);
  return move && { messageId: "handOverWithMove", edits: [...move.edits, ...surround(site, `${move.text}(`, ")")] };
}

/** A move kills the old handle, so the function must own it, and nothing else may hold it. */
function isSoleHolder({ scopes }: Context, { solution, site }: Alias): boolean {
  return solution.events("alias").every(({ site: at, visit: { state }, holder }) => {
    const { binding } = holder.place.variable;
    if (at !== site) return true;
    const isOwner = isOwnedAt(state) && (state.assumptions & Assumption.lent) === 0;
    return isOwner && state.holders.length === 1 && binding !== undefined && scopes.capturersOf(binding).size === 0;
  });
}
