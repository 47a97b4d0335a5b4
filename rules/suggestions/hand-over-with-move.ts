/** `const next = token` becomes `const next = move(token)`. */
import ts from "typescript";
import type { Engine } from "../../src/analysis/engine.js";
import type { Alias } from "../../src/analysis/findings.js";
import { isOwn } from "../../src/analysis/freshness.js";
import { ownedOrigins } from "../../src/analysis/owned-origins.js";
import { runtimeOf } from "../../src/classify/rewrites.js";
import { isUsing } from "../../src/classify/scope.js";
import { contains, hasModifier, unitOf } from "../../src/classify/syntax.js";
import { repeatsWithin } from "./flow.js";
import { referenceTo } from "./imports.js";
import { type Suggestion, surround } from "./suggestion.js";
import { useAt } from "./uses.js";

export function handOverWithMove(engine: Engine, alias: Alias): Suggestion<"handOverWithMove"> | undefined {
  const { classifier } = engine;
  const { site, how, usedAgainAt } = alias;
  if (how !== "variable" || usedAgainAt || !ts.isIdentifier(site)) return undefined;
  const runtime = runtimeOf(classifier, site);
  if (!runtime || !isLastHolder(engine, alias, site)) return undefined;

  const move = referenceTo(classifier, { name: "move", accepts: runtime.declares, module: runtime.module }, site);
  return move && { messageId: "handOverWithMove", edits: [...move.edits, ...surround(site, `${move.text}(`, ")")] };
}

/** A move kills the old handle, so the function must own it, and nothing else may hold it or come back to it. */
function isLastHolder(engine: Engine, { kind }: Alias, name: ts.Identifier): boolean {
  const { scopes } = engine.classifier;
  const binding = scopes.bindingOf(name);
  if (!binding || isUsing(binding) || repeatsWithin(name, binding) || scopes.capturersOf(binding).size > 0)
    return false;
  if (ts.isVariableDeclaration(binding) && hasModifier(binding.parent.parent, ts.SyntaxKind.ExportKeyword))
    return false;

  const isOwned = ownedOrigins(engine, unitOf(name)).some(
    ({ kind: made, state, provenance }) =>
      made === kind && state.isOwed && contains(binding, state.anchor.site) && isOwn(provenance()),
  );
  return (
    isOwned &&
    scopes.mentionsOf(binding).every((mention) => mention === name || useAt(engine, kind, mention).how !== "escapes")
  );
}
