/** `const next = token` becomes `const next = move(token)`. */
import ts from "typescript";
import type { Alias } from "../../checks/findings.js";
import { type Engine, isOwn } from "../../ownership/engine.js";
import { ownedOrigins } from "../../ownership/owned-origins.js";
import { isOwned } from "../../ownership/state.js";
import { isUsing } from "../../typescript/scope.js";
import { contains, hasModifier, unitOf } from "../../typescript/syntax.js";
import { repeatsWithin } from "./flow.js";
import { referenceTo } from "./imports.js";
import { runtimeOf } from "./rewrites.js";
import { type Suggestion, surround } from "./suggestion.js";
import { useAt } from "./uses.js";

export function handOverWithMove(engine: Engine, alias: Alias): Suggestion<"handOverWithMove"> | undefined {
  const { site, how, usedAgainAt } = alias;
  if (how !== "variable" || usedAgainAt || !ts.isIdentifier(site)) return undefined;
  const runtime = runtimeOf(engine, site);
  if (!runtime || !isLastHolder(engine, alias, site)) return undefined;

  const move = referenceTo(engine, { name: "move", accepts: runtime.declares, module: runtime.module }, site);
  return (
    move && {
      messageId: "handOverWithMove",
      keepsMeaning: true,
      edits: [...move.edits, ...surround(site, `${move.text}(`, ")")],
    }
  );
}

/** A move kills the old handle, so the function must own it, and nothing else may hold it or come back to it. */
function isLastHolder(engine: Engine, { protocol }: Alias, name: ts.Identifier): boolean {
  const { scopes } = engine;
  const binding = scopes.bindingOf(name);
  if (!binding || isUsing(binding) || repeatsWithin(name, binding) || scopes.capturersOf(binding).size > 0)
    return false;
  if (ts.isVariableDeclaration(binding) && hasModifier(binding.parent.parent, ts.SyntaxKind.ExportKeyword))
    return false;

  const isOwner = ownedOrigins(engine, engine.graphOf(unitOf(name))).some(
    ({ protocol: made, state, provenance }) =>
      made === protocol && isOwned(state) && contains(binding, state.acquired.site) && isOwn(provenance()),
  );
  return (
    isOwner &&
    scopes
      .mentionsOf(binding)
      .every((mention) => mention === name || useAt(engine, protocol, mention).how !== "escapes")
  );
}
