/** Names a function of another module: through an import that is there, or with the edit that adds one. */
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { indentOf, lineEndAfter, newlineOf, semicolonNear } from "./layout.js";
import { type Edit, insert } from "./suggestion.js";

interface Wanted {
  readonly name: string;
  readonly accepts: (declaration: ts.Node) => boolean;
  /** Where to import it from if no module that the file imports has it. */
  readonly module: string;
}

export interface Reference {
  readonly text: string;
  readonly edits: readonly Edit[];
}

export function referenceTo(context: Context, wanted: Wanted, site: ts.Node): Reference | undefined {
  const { declarations, program, scopes, types } = context;
  const { name, accepts, module } = wanted;
  const file = site.getSourceFile();
  const imports = file.statements.filter(ts.isImportDeclaration);
  const providers = imports.filter(({ moduleSpecifier }) =>
    declarations.exportedBy(moduleSpecifier, name).some(accepts),
  );
  const isVisible = (local: ts.Identifier): boolean => scopes.lookUp(local.text, site) === types.symbolOf(local);
  for (const statement of providers) {
    const text = spellingThrough(statement, name, isVisible);
    if (text !== undefined) return { text, edits: [] };
  }

  let text = name;
  for (let count = 2; scopes.lookUp(text, site); count++) text = `${name}${String(count)}`;
  const specifier = text === name ? name : `${name} as ${text}`;
  for (const statement of providers) {
    const edit = addToImport(statement, specifier);
    if (edit) return { text, edits: [edit] };
  }

  const [provider] = providers;
  const neighbour = provider ?? imports.at(-1);
  const from = provider ? provider.moduleSpecifier.getText().slice(1, -1) : module;
  const options = program.getCompilerOptions();
  const takesImports = !(file.impliedNodeFormat === ts.ModuleKind.CommonJS && options.verbatimModuleSyntax);
  if (!neighbour || !takesImports) return undefined;
  if (!provider && !ts.resolveModuleName(from, file.fileName, options, ts.sys).resolvedModule) return undefined;
  return { text, edits: [importAfter(neighbour, specifier, from)] };
}

function spellingThrough(
  { importClause: clause }: ts.ImportDeclaration,
  name: string,
  isVisible: (local: ts.Identifier) => boolean,
): string | undefined {
  if (!clause || ts.isTypeOnlyImportDeclaration(clause)) return undefined;
  const bindings = clause.namedBindings;
  const direct = (bindings && ts.isNamedImports(bindings) ? bindings.elements : undefined)?.find(
    (element) => !element.isTypeOnly && (element.propertyName ?? element.name).text === name && isVisible(element.name),
  );
  if (direct) return direct.name.text;
  const isNamespace = bindings && ts.isNamespaceImport(bindings) && isVisible(bindings.name);
  return isNamespace ? `${bindings.name.text}.${name}` : undefined;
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
