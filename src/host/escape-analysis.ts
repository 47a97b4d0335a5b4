/** Whether a variable, or the object in it, can be reached from outside its function. */
import ts from "typescript";
import type { Project } from "./project.js";
import { hostOf } from "./promises.js";
import type { Binding } from "./scope.js";
import { calleeOf, isAccess, isWritten, lastNameOf, unitOf, unwrap, wrapped } from "./syntax.js";

const COLLECTIONS = new Set(["Array", "Map", "Set"]);

/** A module's variable lives on if it is exported, or if any function can reach it. */
export function outlivesModuleBody({ scopes }: Project, binding: Binding): boolean {
  if (!ts.isSourceFile(unitOf(binding))) return false;
  const isExported = (ts.getCombinedModifierFlags(binding as ts.Declaration) & ts.ModifierFlags.Export) !== 0;
  const isListed = (mention: ts.Node): boolean => ts.isExportSpecifier(mention.parent);
  return isExported || scopes.capturersOf(binding).size > 0 || scopes.mentionsOf(binding).some(isListed);
}

/** Whether a variable holds an object or a collection that was made for it, and that nobody else has seen before `site`. */
export function isPrivateContainer(project: Project, binding: Binding | undefined, site: ts.Node): boolean {
  const { scopes } = project;
  if (!binding || !ts.isVariableDeclaration(binding) || !binding.initializer) return false;
  const value = unwrap(binding.initializer);
  const isNew =
    ts.isObjectLiteralExpression(value) ||
    ts.isArrayLiteralExpression(value) ||
    (ts.isNewExpression(value) && COLLECTIONS.has(lastNameOf(calleeOf(value)) ?? ""));
  if (!isNew || hostOf(binding) !== hostOf(site) || scopes.capturersOf(binding).size > 0) return false;
  const keepsItPrivate = (mention: ts.Node): boolean =>
    !isWritten(mention) && (mention.pos > site.pos || isAccess(wrapped(mention).parent));
  return !outlivesModuleBody(project, binding) && scopes.mentionsOf(binding).every(keepsItPrivate);
}
