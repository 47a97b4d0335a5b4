/** Names a function of another module: through an import that is there, or with the edit that adds one. */
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { nameOf } from "../../typescript/syntax.js";
import { indentOf, lineEndAfter, newlineOf, semicolonNear } from "./layout.js";
import { isShadowed, spellingsOf } from "./names.js";
import { canResolve, exportOf, hasMember } from "./rewrites.js";
import { type Edit, insert } from "./suggestion.js";

export interface Wanted {
  readonly name: string;
  readonly accepts: (declaration: ts.Node) => boolean;
  /** Where to import it from if no module that the file imports has it. */
  readonly module?: string;
}

export interface Reference {
  readonly text: string;
  readonly edits: readonly Edit[];
  /** Unknown if the module is new to the file. */
  readonly declaration?: ts.Node;
}

interface Provider {
  readonly statement: ts.ImportDeclaration;
  readonly declaration: ts.Node;
}

export function referenceTo(context: Context, wanted: Wanted, site: ts.Node): Reference | undefined {
  const { name, accepts, module } = wanted;
  const file = site.getSourceFile();
  const own = file.statements.find((statement) => nameOf(statement) === name && accepts(statement));
  if (own) return isShadowed(name, site) ? undefined : { text: name, edits: [], declaration: own };

  const imports = file.statements.filter(ts.isImportDeclaration);
  const providers = imports.flatMap((statement): Provider[] => {
    const declaration = exportOf(context, statement.moduleSpecifier, name).find(accepts);
    return declaration ? [{ statement, declaration }] : [];
  });
  for (const { statement, declaration } of providers) {
    const text = spellingThrough(context, statement, name, site);
    if (text !== undefined) return { text, edits: [], declaration };
  }

  const text = unusedName(name, file);
  const specifier = text === name ? name : `${name} as ${text}`;
  for (const { statement, declaration } of providers) {
    const edit = addToImport(statement, specifier);
    if (edit) return { text, edits: [edit], declaration };
  }

  const [provider] = providers;
  const neighbour = provider?.statement ?? imports.at(-1);
  const from = provider ? neighbour?.moduleSpecifier.getText().slice(1, -1) : module;
  if (!neighbour || from === undefined || !takesImports(context, file)) return undefined;
  if (!provider && !canResolve(context, from, file)) return undefined;
  return { text, edits: [importAfter(neighbour, specifier, from)], declaration: provider?.declaration };
}

function spellingThrough(
  context: Context,
  { importClause: clause }: ts.ImportDeclaration,
  name: string,
  site: ts.Node,
): string | undefined {
  if (!clause || ts.isTypeOnlyImportDeclaration(clause)) return undefined;
  const isVisible = (local: ts.Identifier): boolean => !isShadowed(local.text, site);
  const bindings = clause.namedBindings;
  const direct = (bindings && ts.isNamedImports(bindings) ? bindings.elements : undefined)?.find(
    (element) => !element.isTypeOnly && (element.propertyName ?? element.name).text === name && isVisible(element.name),
  );
  if (direct) return direct.name.text;
  if (bindings && ts.isNamespaceImport(bindings) && isVisible(bindings.name)) return `${bindings.name.text}.${name}`;
  const whole = clause.name;
  return whole && isVisible(whole) && hasMember(context, whole, name) ? `${whole.text}.${name}` : undefined;
}

function unusedName(name: string, file: ts.SourceFile): string {
  let candidate = name;
  for (let count = 2; spellingsOf(candidate, file).length > 0; count++) candidate = `${name}${String(count)}`;
  return candidate;
}

function addToImport({ importClause: clause }: ts.ImportDeclaration, specifier: string): Edit | undefined {
  const bindings = clause && !ts.isTypeOnlyImportDeclaration(clause) ? clause.namedBindings : undefined;
  if (!bindings || !ts.isNamedImports(bindings)) return undefined;
  const last = bindings.elements.at(-1);
  if (!last) return undefined;
  const next = bindings.elements.find((element) => element.isTypeOnly || element.getText() > specifier);
  const gap = bindings.getText().includes("\n") ? newlineOf(last) + indentOf(last) : " ";
  if (next) return insert(next.getStart(), `${specifier},${gap}`);
  // A comment beside the last name stays beside it.
  const lineEnd = bindings.elements.hasTrailingComma
    ? lineEndAfter(last.getSourceFile(), bindings.elements.end)
    : undefined;
  return lineEnd === undefined ? insert(last.end, `,${gap}${specifier}`) : insert(lineEnd, `${gap}${specifier},`);
}

function importAfter(neighbour: ts.ImportDeclaration, specifier: string, from: string): Edit {
  const quote = neighbour.moduleSpecifier.getText().charAt(0);
  const line = `import { ${specifier} } from ${quote}${from}${quote}`;
  const lineEnd = lineEndAfter(neighbour.getSourceFile(), neighbour.end);
  if (lineEnd === undefined) return insert(neighbour.end, ` ${line};`);
  return insert(lineEnd, newlineOf(neighbour) + indentOf(neighbour) + line + semicolonNear(neighbour));
}

function takesImports({ program }: Context, file: ts.SourceFile): boolean {
  const isCommonJs = file.impliedNodeFormat === ts.ModuleKind.CommonJS;
  return !(isCommonJs && program.getCompilerOptions().verbatimModuleSyntax);
}
