/** Imports and typings that do not resolve. What comes from them is `any`, so no tag or contract applies to it. */
import path from "node:path";
import ts from "typescript";
import { type Span, spanOf } from "../report/diagnostic.js";
import type { Project } from "../host/project.js";
import { isJavaScript } from "../host/syntax.js";
import { walk } from "../host/walk.js";

export interface UnresolvedImport {
  readonly specifier: string;
  readonly at: Span;
}

/** The extensions of assets that a bundler lets code import, for which no typings are expected. */
const ASSET =
  /^\.(css|s[ac]ss|less|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|wav|json|ya?ml|md|txt|html|vue|svelte)$/i;
const MISSING_TYPINGS = 2688;

export function unresolvedImports(file: ts.SourceFile, { types }: Project): UnresolvedImport[] {
  const unresolved: UnresolvedImport[] = [];
  const mayNest = /\b(import|require)\s*\(/.test(file.text);
  walk(file, (node) => {
    const name = specifierOf(node);
    if (name && ts.isStringLiteralLike(name) && !isAsset(name.text) && !types.symbolOf(name))
      unresolved.push({ specifier: name.text, at: spanOf(name) });
    return mayNest || node === file;
  });
  return unresolved;
}

/** The compiler's complaints about entries of `types` that are not installed. */
export function missingTypings(program: ts.Program): string[] {
  return program
    .getOptionsDiagnostics()
    .filter(({ code }) => code === MISSING_TYPINGS)
    .map(({ messageText }) => (typeof messageText === "string" ? messageText : messageText.messageText));
}

/** The module specifier of an import, re-export or `require`. Nothing for an import that is only for side effects. */
function specifierOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isImportDeclaration(node)) return node.importClause && node.moduleSpecifier;
  if (ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (!ts.isCallExpression(node) || ts.isExpressionStatement(node.parent)) return undefined;
  const { expression: callee } = node;
  const isRequire = ts.isIdentifier(callee) && callee.text === "require" && isJavaScript(node);
  return isRequire || callee.kind === ts.SyntaxKind.ImportKeyword ? node.arguments[0] : undefined;
}

function isAsset(specifier: string): boolean {
  return specifier.includes("?") || ASSET.test(path.posix.extname(specifier));
}
