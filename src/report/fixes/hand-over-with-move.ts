/** `const next = token` becomes `const next = move(token)`. */
import path from "node:path";
import ts from "typescript";
import type { Alias } from "../../checks/findings.js";
import { isOwnedAt } from "../../ownership/solution.js";
import { Assumption } from "../../ownership/state.js";
import type { Context } from "../../protocols/context.js";
import { LINEAR } from "../../protocols/tagged.js";
import { packageOf } from "../../host/packages.js";
import { nameOf } from "../../host/syntax.js";
import { referenceTo } from "./imports.js";
import { type Suggestion, surround } from "./suggestion.js";

const ENTRIES = new Map([
  ["eslint-plugin-linearity", "eslint-plugin-linearity/runtime"],
  ["linearity", "linearity"],
]);
const TYPES_FILE = /\/types\.(d\.)?[cm]?ts$/;

/** The `Linear` of this package's runtime that the value's type is or extends, and its module. `move()` takes no other. */
export function runtimeOf(
  { declarations }: Context,
  { protocol: { type } }: Alias,
): { linear: ts.Node; module: string } | undefined {
  for (const linear of type ? declarations.lineageOf(type) : []) {
    const file = linear.getSourceFile();
    const module = nameOf(linear) === LINEAR && TYPES_FILE.test(file.fileName) && ENTRIES.get(packageOf(file) ?? "");
    if (module) return { linear, module };
  }
  return undefined;
}

export function handOverWithMove(context: Context, alias: Alias): Suggestion | undefined {
  const { site, how, usedAgainAt } = alias;
  const runtime = how === "variable" && !usedAgainAt && ts.isIdentifier(site) ? runtimeOf(context, alias) : undefined;
  // A subtype would come back as a plain `Linear`.
  const isPlain = runtime && context.types.exactAt(site).getSymbol()?.declarations?.[0] === runtime.linear;
  if (!isPlain || !isSoleHolder(context, alias)) return undefined;

  const folderOf = (node: ts.Node): string => path.dirname(node.getSourceFile().fileName);
  const accepts = (declaration: ts.Node): boolean => folderOf(declaration) === folderOf(runtime.linear);
  const move = referenceTo(context, { name: "move", accepts, module: runtime.module }, site);
  return move && { messageId: "handOverWithMove", edits: [...move.edits, ...surround(site, `${move.text}(`, ")")] };
}

/** Whether the function owns the value and nothing else holds it. `move()` makes the old handle unusable. */
function isSoleHolder({ scopes }: Context, { solution, site }: Alias): boolean {
  return solution.events("alias").every(({ site: at, visit: { state }, holder }) => {
    const { binding } = holder.place.variable;
    if (at !== site) return true;
    const isOwner = isOwnedAt(state) && (state.assumptions & Assumption.lent) === 0;
    return isOwner && state.holders.length === 1 && binding !== undefined && scopes.capturersOf(binding).size === 0;
  });
}
