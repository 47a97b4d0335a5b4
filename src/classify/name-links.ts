/**
 * Reads one file's declarations as links between names: "if `Span` may be tracked, so may `startSpan`".
 * Names are not resolved, so two declarations that share one are confused. That can only add work, never lose a report.
 * It reads every file of a program, libraries included, so it allocates little and tests kinds by number.
 */
import ts from "typescript";
import { isInstalled } from "./packages.js";
import { UNNAMED, constructing, isDisposeName, survey } from "./survey.js";
import { hasModifier, isFunction, isFunctionLiteral, lastNameOf, nameOf, someNode, unwrap } from "./syntax.js";
import { boundNames, hasTags, hasTagsWithin, tagsOf } from "./tags.js";

/** Links to every name that carries an ownership tag. */
export const MARKED = "<marked>";
export const DEFAULT = "default";

export type Links = ReadonlyMap<string, readonly string[]>;

export interface NameLinks {
  /** From a name to those whose type may mention it. */
  readonly typing: Links;
  /** From a name to those that may return what it makes. */
  readonly making: Links;
  /** From a name to the others that it is imported, exported or declared under. */
  readonly aliases: Links;
  /** The declarations that have one of the names that were asked for. */
  readonly wanted: readonly ts.Node[];
  /** The dispose methods of classes and interfaces. */
  readonly disposals: readonly ts.Node[];
  /** The declarations and statements that have code. */
  readonly code: readonly ts.Node[];
}

const { Identifier, TypeReference, ExpressionWithTypeArguments, TypeQuery, ImportType, IndexedAccessType } =
  ts.SyntaxKind;
const { FirstNode, QualifiedName, PropertyAccessExpression, ComputedPropertyName, Constructor } = ts.SyntaxKind;
const { PropertyDeclaration, PropertySignature, FunctionType, Block, Parameter } = ts.SyntaxKind;

export function readNameLinks(file: ts.SourceFile, wantedNames: ReadonlySet<string>): NameLinks {
  const [typing, making, aliases] = [
    new Map<string, string[]>(),
    new Map<string, string[]>(),
    new Map<string, string[]>(),
  ];
  const [wanted, disposals, code]: [ts.Node[], ts.Node[], ts.Node[]] = [[], [], []];
  // JSDoc types are not in the tree, so whatever a JavaScript file declares may have any type.
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const isTagged = hasTags(file);
  const holdsRecords = isTagged || !isInstalled(file);
  const hasCode = !file.isDeclarationFile;

  function link(links: Map<string, string[]>, source: string, names: readonly string[]): void {
    const known = links.get(source);
    if (!known) links.set(source, [...names]);
    else for (const name of names) if (known.at(-1) !== name) known.push(name);
  }

  /** Links the types that are written in `root`. A parameter's type, or a base type, makes nothing. */
  function readTypes(root: ts.Node | undefined, names: readonly string[], makes: boolean): void {
    if (!root || root.kind < FirstNode) return;
    const visit = (node: ts.Node): void => {
      const { kind } = node;
      if (kind < FirstNode || kind === Block) return;
      const name = referenceIn(node);
      if (name !== undefined) link(typing, name, names);
      if (name !== undefined && makes) link(making, name, names);
      if (kind === Parameter) readTypes((node as ts.ParameterDeclaration).type, names, false);
      else if (kind !== QualifiedName && kind !== PropertyAccessExpression) node.forEachChild(visit);
    };
    visit(root);
  }

  function namesOf(declaration: ts.NamedDeclaration): string[] {
    const { name } = declaration;
    const text = name?.kind === Identifier ? name.text : nameOf(declaration);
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

  /** A declaration with no members that can be named apart from it. `section` is the code that it is surveyed with. */
  function readLeaf(declaration: ts.Node, names: readonly string[], section = declaration): void {
    if (isJavaScript) link(typing, UNNAMED, names);
    if (isTagged && hasTagsWithin(section, file)) link(typing, MARKED, names);
    const { type, initializer } = declaration as Partial<ts.VariableDeclaration>;
    const value = !hasCode ? undefined : initializer && !type ? unwrap(initializer) : (initializer ?? declaration);
    if (!value || (value === declaration && !isFunction(value) && !ts.isExportAssignment(value))) {
      readTypes(declaration, names, true);
      return;
    }
    const callable = isFunction(value) ? value : undefined;
    const isInferred = value.kind === Constructor || (callable ? !callable.type && yieldsValue(callable) : !type);
    readTypes(type, names, true);
    if (callable)
      for (const part of [callable.type, ...callable.parameters, ...(callable.typeParameters ?? [])])
        readTypes(part, names, part === callable.type);
    if (!isInferred && callable && !yieldsValue(callable)) return;
    for (const mention of survey(section).mentions) {
      if (isInferred) link(typing, mention, names);
      link(making, mention, names);
    }
  }

  function readMember(member: ts.ClassElement | ts.TypeElement, owners: readonly string[]): void {
    const { kind, name } = member;
    if (hasCode && ts.isClassElement(member)) code.push(member);
    if (name?.kind === ComputedPropertyName && isDisposeName(name)) disposals.push(member);
    else if (kind === Constructor) {
      readLeaf(member, owners.map(constructing));
      for (const parameter of (member as ts.ConstructorDeclaration).parameters) {
        if (parameter.modifiers) readTypes(parameter.type, namesOf(parameter), true);
      }
    } else if (kind === PropertyDeclaration) {
      const { type, initializer } = member as ts.PropertyDeclaration;
      const names = namesOf(member);
      // An instance carries what its fields are initialised with, and a bare field takes its type from the constructor.
      readLeaf(
        member,
        initializer && !isFunctionLiteral(initializer) ? [...names, ...owners.map(constructing)] : names,
      );
      if (!type && !initializer) for (const owner of owners) link(typing, constructing(owner), names);
    } else {
      const { type, questionToken } = member as ts.PropertySignature;
      const isHeld = holdsRecords && kind === PropertySignature && !questionToken && type?.kind !== FunctionType;
      readLeaf(member, name && !isHeld ? namesOf(member) : [...namesOf(member), ...owners]);
    }
  }

  function read(node: ts.Node): void {
    if (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node)) {
      const names = exportedNamesOf(node);
      for (const part of [...(node.heritageClauses ?? []), ...(node.typeParameters ?? [])])
        readTypes(part, names, false);
      for (const base of ts.isClassDeclaration(node)
        ? (node.heritageClauses ?? []).flatMap(({ types }) => types)
        : []) {
        link(making, constructing(referenceIn(base) ?? ""), names.map(constructing));
      }
      if (isJavaScript) link(typing, UNNAMED, names);
      if (isTagged && tagsOf(node).length > 0) link(typing, MARKED, names);
      for (const member of node.members) readMember(member, names);
    } else if (ts.isFunctionDeclaration(node) || ts.isTypeAliasDeclaration(node)) {
      if (hasCode && isFunction(node)) code.push(node);
      readLeaf(node, exportedNamesOf(node));
    } else if (ts.isVariableStatement(node)) {
      if (hasCode) code.push(node);
      for (const declaration of node.declarationList.declarations) {
        const names = namesOf(declaration);
        const value = declaration.initializer && lastNameOf(unwrap(declaration.initializer));
        if (value !== undefined) link(aliases, value, names);
        readLeaf(declaration, names, node);
      }
    } else if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) {
      if (node.propertyName) link(aliases, node.propertyName.text, [node.name.text]);
    } else if (ts.isImportEqualsDeclaration(node))
      link(aliases, rightmost(node.moduleReference) ?? DEFAULT, [node.name.text]);
    else if (ts.isExportAssignment(node)) {
      const value = lastNameOf(unwrap(node.expression));
      if (value !== undefined) link(aliases, value, [DEFAULT]);
      else {
        code.push(node);
        readLeaf(node, [DEFAULT]);
      }
    } else if (ts.isExpressionStatement(node)) {
      if (!isJavaScript) return;
      // `exports.open = …` declares a name too.
      const { mentions } = survey(node);
      code.push(node);
      link(typing, UNNAMED, [...mentions, DEFAULT]);
      link(making, UNNAMED, [...mentions, DEFAULT]);
    } else if (!ts.isExpression(node)) {
      if (ts.isImportClause(node) && node.name) link(aliases, DEFAULT, [node.name.text]);
      node.forEachChild(read);
    }
  }

  read(file);
  if (isJavaScript && isTagged) link(typing, MARKED, [UNNAMED]);
  return { typing, making, aliases, wanted, disposals, code };
}

/** The name that a type refers to. */
function referenceIn(node: ts.Node): string | undefined {
  const { kind } = node;
  if (kind === TypeReference) return rightmost((node as ts.TypeReferenceNode).typeName);
  if (kind === TypeQuery) return rightmost((node as ts.TypeQueryNode).exprName);
  if (kind === ImportType) return rightmost((node as ts.ImportTypeNode).qualifier) ?? DEFAULT;
  if (kind === IndexedAccessType) {
    const { indexType } = node as ts.IndexedAccessTypeNode;
    return ts.isLiteralTypeNode(indexType) && ts.isStringLiteral(indexType.literal)
      ? indexType.literal.text
      : undefined;
  }
  if (kind !== ExpressionWithTypeArguments) return undefined;
  // A mixin's base is the class that it is given.
  let base = (node as ts.ExpressionWithTypeArguments).expression as ts.Expression;
  while (ts.isCallExpression(base)) base = base.arguments[0] ?? base.expression;
  return lastNameOf(base);
}

function rightmost(name: ts.Node | undefined): string | undefined {
  if (name?.kind === Identifier) return (name as ts.Identifier).text;
  return name?.kind === QualifiedName ? (name as ts.QualifiedName).right.text : undefined;
}

const PLAIN_RESULTS = new Set([ts.SyntaxKind.VoidKeyword, ts.SyntaxKind.BooleanKeyword, ts.SyntaxKind.StringKeyword]);

function yieldsValue({ body, asteriskToken, type, kind }: ts.FunctionLikeDeclaration & { body: ts.Node }): boolean {
  if (type) return !PLAIN_RESULTS.has(type.kind);
  const returnsValue = (node: ts.Node): boolean => ts.isReturnStatement(node) && node.expression !== undefined;
  return (
    kind === Constructor ||
    !ts.isBlock(body) ||
    asteriskToken !== undefined ||
    someNode(body, returnsValue, { ownCode: true })
  );
}
