/**
 * Reads one file's declarations as links between names: "if `Span` may be tracked, so may `startSpan`".
 * Names are not resolved, so two declarations that share one are confused. That can only add work, never lose a report.
 * It reads every file of a program, libraries included, so it allocates little.
 */
import ts from "typescript";
import { lazy } from "../memo.js";
import { isInstalled } from "../packages.js";
import { constructing, isDisposeName, survey } from "./survey.js";
import {
  hasModifier,
  isAssignment,
  isFunction,
  isFunctionLiteral,
  isJavaScript,
  lastNameOf,
  nameOf,
  textOfName,
  unwrap,
} from "../syntax.js";
import { boundNames, hasTags, hasTagsWithin, tagsOf } from "../tags.js";
import { DEFAULT, UNNAMED, outermostNamesIn, rightmost, typeNamesIn } from "./type-names.js";

/** Links to every name that carries an ownership tag. */
export const MARKED = "<marked>";
/** Links to the fields whose type is written nowhere. */
export const INFERRED = "<inferred>";

export type Links = ReadonlyMap<string, readonly string[]>;

export function link(links: Map<string, string[]>, source: string, names: readonly string[]): void {
  const known = links.get(source);
  if (known) for (const name of names) known.push(name);
  else links.set(source, names.slice());
}

/** A function, variable or member that has code. */
export interface Definition {
  readonly names: readonly string[];
  /** The function or the expression that gives it its value. */
  readonly value: ts.Node;
  /** The annotation of that value, or of the function's result. */
  readonly type: ts.TypeNode | undefined;
  /** The statement or member that it is surveyed with. */
  readonly section: ts.Node;
}

export interface NameLinks {
  /** From a type's name to the names whose annotations mention it. */
  readonly typing: Links;
  /** The rest of `typing`: that of a dependency's functions and methods, which most programs never need. */
  readonly signatures: () => Links;
  /** The part of `typing` where the name is of that very type, or a subtype, and not of something built from it. */
  readonly being: Links;
  /** From a name to the others that it is imported, exported, inherited or declared under. */
  readonly aliases: Links;
  readonly definitions: readonly Definition[];
  /** The declarations that have one of the names that were asked for. */
  readonly wanted: readonly ts.Node[];
  /** The dispose methods of classes and interfaces. */
  readonly disposals: readonly ts.Node[];
}

/** With `skipsMembers`, only the names and the bases of classes and interfaces are read. */
export function readNameLinks(file: ts.SourceFile, wantedNames: ReadonlySet<string>, skipsMembers: boolean): NameLinks {
  const [typing, being, aliases] = [
    new Map<string, string[]>(),
    new Map<string, string[]>(),
    new Map<string, string[]>(),
  ];
  const [definitions, wanted, disposals]: [Definition[], ts.Node[], ts.Node[]] = [[], [], []];
  // JSDoc types are not in the tree, so whatever a JavaScript file declares may have any type.
  const isUntyped = isJavaScript(file);
  const isTagged = hasTags(file);
  const holdsRecords = isTagged || !isInstalled(file);
  const hasCode = !file.isDeclarationFile;
  const isPlainTypings = !holdsRecords && !hasCode;
  /** Functions, and the classes and interfaces that have only been skimmed. */
  const putOff: [ts.Node, readonly string[]][] = [];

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

  function linkTypesIn(part: ts.Node | undefined, names: readonly string[]): void {
    if (part && part.kind >= ts.SyntaxKind.FirstNode)
      for (const source of typeNamesIn(part)) link(typing, source, names);
  }

  /** A declaration with no members that can be named apart from it. */
  function readLeaf(declaration: ts.Node, names: readonly string[], section = declaration): void {
    if (isPlainTypings && (declaration as Partial<ts.SignatureDeclaration>).parameters) {
      putOff.push([declaration, names]);
      return;
    }
    if (isUntyped) link(typing, UNNAMED, names);
    if (isTagged && hasTagsWithin(section, file)) link(typing, MARKED, names);
    const { type, initializer } = declaration as Partial<ts.VariableDeclaration>;
    const value = hasCode && initializer ? unwrap(initializer) : declaration;
    linkTypesIn(initializer || declaration.kind === ts.SyntaxKind.PropertySignature ? type : declaration, names);
    if (initializer && isFunctionLiteral(value)) linkTypesIn(value, names);
    if (type && type.kind >= ts.SyntaxKind.FirstNode && !(declaration as Partial<ts.SignatureDeclaration>).parameters) {
      for (const source of outermostNamesIn(type)) link(being, source, names.slice(0, 1));
    }
    if (hasCode && isFunction(value))
      definitions.push({ names, value, type: value.type ?? (initializer && type), section });
    else if (value !== declaration) definitions.push({ names, value, type, section });
  }

  function readMember(member: ts.ClassElement | ts.TypeElement, owners: readonly string[]): void {
    const { kind, name } = member;
    if (name?.kind === ts.SyntaxKind.ComputedPropertyName && isDisposeName(name)) disposals.push(member);
    else if (kind === ts.SyntaxKind.Constructor) {
      readLeaf(member, owners.map(constructing));
      for (const parameter of (member as ts.ConstructorDeclaration).parameters) {
        if (parameter.modifiers && parameter.type) readLeaf(parameter, namesOf(parameter), member);
      }
    } else if (kind === ts.SyntaxKind.PropertyDeclaration) {
      const { type, initializer } = member as ts.PropertyDeclaration;
      const names = namesOf(member);
      // An instance carries what its fields are initialised with, and a bare field takes its type from the constructor.
      readLeaf(
        member,
        initializer && !isFunctionLiteral(initializer) ? [...names, ...owners.map(constructing)] : names,
      );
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
      readLeaf(member, name && !isHeld ? namesOf(member) : [...namesOf(member), ...owners]);
    }
  }

  /** Most of a program's members are in its dependencies' typings, and few of those are properties of a named type. */
  function skimMember(member: ts.ClassElement | ts.TypeElement): void {
    const { name, type, parameters } = member as Partial<ts.MethodSignature>;
    if (name?.kind === ts.SyntaxKind.ComputedPropertyName && isDisposeName(name)) disposals.push(member);
    const names = namesOf(member);
    if (parameters || !type || type.kind < ts.SyntaxKind.FirstNode) return;
    linkTypesIn(type, names);
    for (const source of outermostNamesIn(type)) link(being, source, names);
  }

  function readOwner(owner: ts.InterfaceDeclaration | ts.ClassLikeDeclaration, names = exportedNamesOf(owner)): void {
    readHeader(owner, names);
    if (isUntyped) link(typing, UNNAMED, names);
    if (isTagged && tagsOf(owner).length > 0) link(typing, MARKED, names);
    if (skipsMembers) return;
    if (isPlainTypings) {
      owner.members.forEach(skimMember);
      putOff.push([owner, names]);
    } else for (const member of owner.members) readMember(member, names);
  }

  function readHeader(owner: ts.InterfaceDeclaration | ts.ClassLikeDeclaration, names: readonly string[]): void {
    for (const parameter of owner.typeParameters ?? []) linkTypesIn(parameter, names);
    for (const { types } of owner.heritageClauses ?? [])
      for (const base of types) readBase(base, names, ts.isClassLike(owner));
  }

  function readBase(base: ts.ExpressionWithTypeArguments, names: readonly string[], isOfClass: boolean): void {
    linkTypesIn(base, names);
    for (const name of outermostNamesIn(base)) {
      link(being, name, names);
      if (isOfClass) link(aliases, constructing(name), names.map(constructing));
    }
    const mixin = ts.isCallExpression(base.expression) ? lastNameOf(base.expression.expression) : undefined;
    if (mixin !== undefined) link(aliases, mixin, names.map(constructing));
  }

  function readRenamings(pattern: ts.BindingName): void {
    for (const { propertyName, name } of ts.isObjectBindingPattern(pattern) ? pattern.elements : []) {
      const original = propertyName && textOfName(propertyName);
      if (original !== undefined && ts.isIdentifier(name)) link(aliases, original, [name.text]);
      readRenamings(name);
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
    const name = lastNameOf(value);
    if (name !== undefined) link(aliases, name, [DEFAULT]);
    else definitions.push({ names: [DEFAULT], value, type: isFunction(value) ? value.type : undefined, section });
  }

  /** `exports.open = …` declares a name too. */
  function readAssignment(section: ts.ExpressionStatement): void {
    const { expression: value } = section;
    const name = isAssignment(value) ? lastNameOf(value.left) : undefined;
    const names = isUntyped ? [...survey(section).mentions, DEFAULT] : name === undefined ? [] : [name];
    if (names.length > 0) definitions.push({ names, value, type: undefined, section });
  }

  function read(node: ts.Node): void {
    const { kind } = node;
    if (kind === ts.SyntaxKind.InterfaceDeclaration || kind === ts.SyntaxKind.ClassDeclaration)
      readOwner(node as ts.InterfaceDeclaration);
    else if (kind === ts.SyntaxKind.FunctionDeclaration || kind === ts.SyntaxKind.TypeAliasDeclaration)
      readLeaf(node, exportedNamesOf(node as ts.FunctionDeclaration));
    else if (kind === ts.SyntaxKind.VariableStatement) {
      if (skipsMembers) return;
      for (const declaration of (node as ts.VariableStatement).declarationList.declarations)
        readVariable(declaration, node);
    } else if (kind === ts.SyntaxKind.ImportSpecifier || kind === ts.SyntaxKind.ExportSpecifier) {
      const { propertyName, name } = node as ts.ExportSpecifier;
      if (propertyName) link(aliases, propertyName.text, [name.text]);
    } else if (kind === ts.SyntaxKind.ImportEqualsDeclaration) {
      const { moduleReference, name } = node as ts.ImportEqualsDeclaration;
      link(aliases, rightmost(moduleReference) ?? DEFAULT, [name.text]);
    } else if (kind === ts.SyntaxKind.ExportAssignment) readDefaultExport(node as ts.ExportAssignment);
    else if (kind === ts.SyntaxKind.ExpressionStatement) readAssignment(node as ts.ExpressionStatement);
    else if (kind >= ts.SyntaxKind.FirstNode && kind !== ts.SyntaxKind.EnumDeclaration && !ts.isExpression(node)) {
      const name = kind === ts.SyntaxKind.ImportClause ? (node as ts.ImportClause).name : undefined;
      if (name) link(aliases, DEFAULT, [name.text]);
      node.forEachChild(read);
    }
  }

  read(file);
  if (isUntyped && isTagged) link(typing, MARKED, [UNNAMED]);
  return { typing, signatures: lazy(() => signatureLinksOf(putOff)), being, aliases, definitions, wanted, disposals };
}

function signatureLinksOf(putOff: readonly (readonly [ts.Node, readonly string[]])[]): Links {
  const links = new Map<string, string[]>();
  const read = (signature: ts.Node, names: readonly string[]): void => {
    for (const source of typeNamesIn(signature)) link(links, source, names);
  };
  for (const [declaration, names] of putOff) {
    if (!ts.isClassLike(declaration) && !ts.isInterfaceDeclaration(declaration)) read(declaration, names);
    else
      for (const member of declaration.members)
        if (ts.isFunctionLike(member)) read(member, namesOfSignature(member, names));
  }
  return links;
}

/** A call, construct or index signature goes by the names of its owner. */
function namesOfSignature(member: ts.SignatureDeclaration, owners: readonly string[]): readonly string[] {
  if (ts.isConstructorDeclaration(member)) return owners.map(constructing);
  return member.name ? [nameOf(member) ?? []].flat() : owners;
}
