/** Reads the declarations in one of a project's own files as links between names, and lists those that have code. */
import ts from "typescript";
import { type LinkTable, type Linkage, either, link, linkRenaming, merged } from "./links.js";
import { MentionIndex, isOfType } from "./mention-index.js";
import { isInstalled } from "../packages.js";
import { UNNAMED, constructing, isDisposeName } from "../occurrences.js";
import { namesMentionedIn } from "./survey.js";
import {
  hasModifier,
  isAssignment,
  isFunction,
  isFunctionLiteral,
  isJavaScript,
  lastNameOf,
  nameOf,
  unwrap,
} from "../syntax.js";
import { boundNames } from "../declared-names.js";
import { hasTags, hasTagsWithin, tagsOf } from "../tags.js";
import { DEFAULT, anyMemberOf, outermostNamesIn } from "./type-names.js";

/** Links to every name that carries an ownership tag. */
export const MARKED = "<marked>";
/** Links to the fields whose type is written nowhere. */
export const INFERRED = "<inferred>";

const NONE: readonly string[] = [];

/** A function, variable or member that has code. */
export interface Definition {
  readonly names: readonly string[];
  /** The function or the expression that gives it its value. */
  readonly value: ts.Node;
  /** The annotation of that value, or of the function's result. */
  readonly type: ts.TypeNode | undefined;
  /** The statement or member that it stands in. */
  readonly section: ts.Node;
}

/** A declaration that has types written in it. */
interface Annotated {
  readonly declaration: ts.Node;
  readonly own: readonly string[];
  /** With those of the types that have its value inside them. */
  readonly names: readonly string[];
}

/** Its tables hold only the links that no annotation shows. `linkageOf` adds the rest. */
export interface NameLinks extends Linkage<LinkTable> {
  readonly annotated: ReadonlyMap<string, readonly Annotated[]>;
  readonly definitions: readonly Definition[];
  /** The declarations that have one of the names that were asked for. */
  readonly wanted: readonly ts.Node[];
  /** The dispose methods of classes and interfaces. */
  readonly disposals: readonly ts.Node[];
}

export function linkageOf(files: readonly NameLinks[]): Linkage {
  const annotated = merged(files.map((file) => file.annotated));
  const ownOf = ({ declaration, own }: Annotated, type: string): readonly string[] =>
    isOfType(declaration, type) ? own : NONE;
  return {
    typing: either(merged(files.map(({ typing }) => typing)), {
      get: (type) => annotated.get(type)?.flatMap(({ names }) => names),
    }),
    being: either(merged(files.map(({ being }) => being)), {
      get: (type) => annotated.get(type)?.flatMap((entry) => ownOf(entry, type)),
    }),
    aliases: merged(files.map(({ aliases }) => aliases)),
  };
}

export function readNameLinks(
  file: ts.SourceFile,
  parts: readonly ts.Node[],
  wantedNames: ReadonlySet<string>,
): NameLinks {
  const typing: LinkTable = new Map();
  const being: LinkTable = new Map();
  const aliases: LinkTable = new Map();
  const [definitions, wanted, disposals]: [Definition[], ts.Node[], ts.Node[]] = [[], [], []];
  const index = new MentionIndex<Annotated>();
  // JSDoc types are not in the tree, so whatever a JavaScript file declares may have any type.
  const isUntyped = isJavaScript(file);
  const isTagged = hasTags(file);
  const holdsRecords = isTagged || !isInstalled(file);
  const hasCode = !file.isDeclarationFile;

  function namesOf(declaration: ts.NamedDeclaration): string[] {
    const { name } = declaration;
    const text = name?.kind === ts.SyntaxKind.Identifier ? name.text : nameOf(declaration);
    if (text === undefined) return ts.isVariableDeclaration(declaration) ? boundNames(declaration) : [];
    if (wantedNames.has(text)) wanted.push(declaration);
    return [text];
  }

  function exportedNamesOf(declaration: ts.NamedDeclaration): string[] {
    const names = namesOf(declaration);
    if (!hasModifier(declaration, ts.SyntaxKind.DefaultKeyword)) return names;
    if (names[0] !== undefined) link(aliases, names[0], [DEFAULT]);
    return names.length > 0 ? names : [DEFAULT];
  }

  /** A declaration with no members that can be named apart from it. Its `holders` have its value inside them. */
  function readLeaf(declaration: ts.Node, own: readonly string[], section = declaration, holders = NONE): void {
    const names = holders.length > 0 ? own.concat(holders) : own;
    if (isUntyped) link(typing, UNNAMED, names);
    if (isTagged && hasTagsWithin(section, file)) link(typing, MARKED, names);
    const { type, initializer } = declaration as Partial<ts.VariableDeclaration>;
    const value = hasCode && initializer ? unwrap(initializer) : declaration;
    const written = initializer || declaration.kind === ts.SyntaxKind.PropertySignature ? type : declaration;
    const entry = { declaration, own, names };
    if (written) index.add(written, entry);
    if (initializer && isFunctionLiteral(value)) index.add(value, entry);
    if (hasCode && isFunction(value))
      definitions.push({ names, value, type: value.type ?? (initializer && type), section });
    else if (value !== declaration) definitions.push({ names, value, type, section });
  }

  function readMember(
    member: ts.ClassElement | ts.TypeElement,
    owners: readonly string[],
    anyMember: readonly string[],
  ): void {
    const { kind, name } = member;
    const namesAsMember = (declaration: ts.NamedDeclaration): string[] => namesOf(declaration).concat(anyMember);
    if (name?.kind === ts.SyntaxKind.ComputedPropertyName && isDisposeName(name)) disposals.push(member);
    else if (kind === ts.SyntaxKind.Constructor) {
      readLeaf(member, owners.map(constructing));
      for (const parameter of (member as ts.ConstructorDeclaration).parameters) {
        if (parameter.modifiers && parameter.type) readLeaf(parameter, namesAsMember(parameter), member);
      }
    } else if (kind === ts.SyntaxKind.PropertyDeclaration) {
      const { type, initializer } = member as ts.PropertyDeclaration;
      const names = namesAsMember(member);
      // An instance carries what its fields are initialised with, and a bare field takes its type from the constructor.
      readLeaf(member, names, member, initializer && !isFunctionLiteral(initializer) ? owners.map(constructing) : NONE);
      if (!type && !initializer) for (const owner of owners) link(typing, constructing(owner), names);
      const value = initializer && unwrap(initializer);
      const built = value && ts.isNewExpression(value) ? lastNameOf(value.expression) : undefined;
      if (!type && (!value || built !== undefined || ts.isCallExpression(value))) link(being, built ?? INFERRED, names);
    } else {
      const { type, questionToken } = member as ts.PropertySignature;
      const isHeld =
        holdsRecords &&
        kind === ts.SyntaxKind.PropertySignature &&
        !questionToken &&
        type?.kind !== ts.SyntaxKind.FunctionType;
      readLeaf(member, namesAsMember(member), member, name && !isHeld ? NONE : owners);
    }
  }

  function readOwner(owner: ts.InterfaceDeclaration | ts.ClassLikeDeclaration, names = exportedNamesOf(owner)): void {
    readHeader(owner, names);
    if (isUntyped) link(typing, UNNAMED, names);
    if (isTagged && tagsOf(owner).length > 0) link(typing, MARKED, names);
    const anyMember = names.map(anyMemberOf);
    for (const member of owner.members) readMember(member, names, anyMember);
  }

  function readHeader(owner: ts.InterfaceDeclaration | ts.ClassLikeDeclaration, names: readonly string[]): void {
    const entry = { declaration: owner, own: names, names };
    for (const part of [...(owner.typeParameters ?? []), ...(owner.heritageClauses ?? [])]) index.add(part, entry);
    if (ts.isClassLike(owner))
      for (const base of owner.heritageClauses?.flatMap(({ types }) => types) ?? []) readBase(base, names);
  }

  function readBase(base: ts.ExpressionWithTypeArguments, names: readonly string[]): void {
    for (const name of outermostNamesIn(base)) link(aliases, constructing(name), names.map(constructing));
    const mixin = ts.isCallExpression(base.expression) ? lastNameOf(base.expression.expression) : undefined;
    if (mixin !== undefined) link(aliases, mixin, names.map(constructing));
  }

  function readRenamings(pattern: ts.BindingName): void {
    for (const element of ts.isObjectBindingPattern(pattern) ? pattern.elements : []) {
      linkRenaming(aliases, element);
      readRenamings(element.name);
    }
  }

  function readVariable(declaration: ts.VariableDeclaration, statement: ts.Node): void {
    const names = namesOf(declaration);
    const value = declaration.initializer && unwrap(declaration.initializer);
    const original = value && lastNameOf(value);
    if (original !== undefined) link(aliases, original, names);
    if (value && ts.isClassExpression(value)) readOwner(value, names);
    if (declaration.name.kind !== ts.SyntaxKind.Identifier) readRenamings(declaration.name);
    readLeaf(declaration, names, statement);
  }

  function readDefaultExport(section: ts.ExportAssignment): void {
    const value = unwrap(section.expression);
    if (lastNameOf(value) !== undefined) linkRenaming(aliases, section);
    else definitions.push({ names: [DEFAULT], value, type: isFunction(value) ? value.type : undefined, section });
  }

  /** `exports.open = …` declares a name too. */
  function readAssignment(section: ts.ExpressionStatement): void {
    const { expression: value } = section;
    const name = isAssignment(value) ? lastNameOf(value.left) : undefined;
    const names = isUntyped ? [...namesMentionedIn(section), DEFAULT] : name === undefined ? [] : [name];
    if (names.length > 0) definitions.push({ names, value, type: undefined, section });
  }

  function read(node: ts.Node): void {
    const { kind } = node;
    if (kind === ts.SyntaxKind.InterfaceDeclaration || kind === ts.SyntaxKind.ClassDeclaration)
      readOwner(node as ts.InterfaceDeclaration);
    else if (kind === ts.SyntaxKind.FunctionDeclaration || kind === ts.SyntaxKind.TypeAliasDeclaration)
      readLeaf(node, exportedNamesOf(node as ts.FunctionDeclaration));
    else if (kind === ts.SyntaxKind.VariableStatement) {
      for (const declaration of (node as ts.VariableStatement).declarationList.declarations)
        readVariable(declaration, node);
    } else if (kind === ts.SyntaxKind.ExportAssignment) readDefaultExport(node as ts.ExportAssignment);
    else if (kind === ts.SyntaxKind.ExpressionStatement) readAssignment(node as ts.ExpressionStatement);
    else if (kind >= ts.SyntaxKind.FirstNode && kind !== ts.SyntaxKind.EnumDeclaration && !ts.isExpression(node)) {
      linkRenaming(aliases, node);
      node.forEachChild(read);
    }
  }

  for (const part of parts) {
    if (part !== file && ts.isClassDeclaration(part.parent)) {
      const owners = exportedNamesOf(part.parent);
      readMember(part as ts.ClassElement, owners, owners.map(anyMemberOf));
    } else read(part);
  }
  if (isUntyped && isTagged) link(typing, MARKED, [UNNAMED]);
  return { annotated: index.byType, typing, being, aliases, definitions, wanted, disposals };
}
