/**
 * The links in the typings of a program's dependencies. They hold most of its declarations, and next to none of those
 * involves a tracked type. So one pass lists them by the types that they mention, and a link is worked out on demand.
 */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { divergingNamesIn } from "./divergence.js";
import { type LinkTable, type Linkage, type Links, either, link, linkRenaming } from "./links.js";
import { lazy, memoize } from "../memo.js";
import { MentionIndex, isOfType } from "./mention-index.js";
import { isInstalled } from "../packages.js";
import { type Rulebook, isMadeByAnyCall } from "../rulebook.js";
import { signsOf, wantedNamesOf } from "./seeds.js";
import { classBuiltBy, constructing, isDisposeName } from "../occurrences.js";
import { nameOf } from "../syntax.js";
import { boundNames } from "../declared-names.js";
import { hasTags } from "../tags.js";
import { DEFAULT, anyMemberOf } from "./type-names.js";

const LIB_FILE = /\/lib\.(dom|webworker|es\w+)(\.[\w.]+)?\.d\.ts$/;

/** Whether a file has no code, no tag, and no record whose properties are followed. */
export const isPlainTypings = memoize(
  (file: ts.SourceFile): boolean => file.isDeclarationFile && (isInstalled(file) || isLib(file)) && !hasTags(file),
);

export class Typings implements Linkage {
  /** The declarations that have one of the names that a vocabulary starts from. */
  readonly wanted: ts.Node[] = [];
  /** The dispose methods of classes and interfaces. */
  readonly disposals: ts.Node[] = [];
  readonly diverging: readonly string[];
  readonly #wantedNames: ReadonlySet<string>;
  readonly #index = new MentionIndex<ts.Node>();
  readonly #renamings: LinkTable = new Map();
  /** Functions and methods, which are left out of the index since most programs never need them. */
  readonly #signatures = new Map<ts.SourceFile, ts.Node[]>();
  #signaturesOfFile: ts.Node[] = [];
  #readsMembers = true;

  readonly #heirs = linksIn(this.#index, (node, base) => ts.isClassDeclaration(node) && isOfType(node, base));

  readonly typing = linksIn(this.#index);
  readonly being = linksIn(this.#index, isOfType);
  readonly aliases = either(this.#renamings, {
    get: (name) => this.#heirs.get(classBuiltBy(name) ?? "")?.map(constructing),
  });

  constructor(
    readonly files: readonly ts.SourceFile[],
    rulebooks: readonly Rulebook[],
  ) {
    this.#wantedNames = wantedNamesOf(rulebooks);
    // TypeScript's libs are most of a small program, and their members matter only if a contract can make one owe.
    const needsLibs = rulebooks.some(canMakeLibValuesOwe);
    // Libs last: V8 compiles the reader for the syntax that it has seen so far, and again for each new form.
    for (const file of files.toReversed()) {
      this.#readsMembers = needsLibs || !isLib(file) || mentionsDisposal(file);
      this.#signatures.set(file, (this.#signaturesOfFile = []));
      file.forEachChild(this.#readStatement);
    }
    this.diverging = files.filter((file) => !isLib(file)).flatMap(divergingNamesIn);
  }

  /** The rest of `typing`: that of functions and methods. */
  readonly signatures = lazy((): Links => linksOf([...this.#signatures.values()].flat()));

  /** At least the part of `signatures` that starts from `types`. */
  signaturesMentioning(types: readonly string[]): Links {
    // A search for `Disposable` finds `AsyncDisposable` too.
    const words = types.filter((type) => !types.some((other) => other !== type && type.includes(other)));
    const hasWord = (text: string): boolean => words.some((word) => text.includes(word));
    const mentioning = [...this.#signatures]
      .filter(([{ text }, { length }]) => length > 0 && hasWord(text))
      .flatMap(([{ text }, signatures]) => signatures.filter(({ pos, end }) => hasWord(text.slice(pos, end))));
    return linksOf(mentioning);
  }

  readonly #readStatement = (node: ts.Node): void => {
    const { kind } = node;
    if (DECLARATIONS.has(kind)) this.#readDeclaration(node as ts.DeclarationStatement);
    else if (CONTAINERS.has(kind)) node.forEachChild(this.#readStatement);
    if (RENAMERS.has(kind)) linkRenaming(this.#renamings, node);
  };

  #readDeclaration(declaration: ts.NamedDeclaration): void {
    const { name, modifiers, members } = declaration as Partial<ts.InterfaceDeclaration>;
    if (name && this.#wantedNames.has(name.text)) this.#noteWanted(declaration, members);
    if (name && modifiers?.[1]?.kind === ts.SyntaxKind.DefaultKeyword) link(this.#renamings, name.text, [DEFAULT]);
    if (members) declaration.forEachChild(this.#readPart);
    else if (ts.isFunctionDeclaration(declaration)) this.#signaturesOfFile.push(declaration);
    else this.#index.add(declaration, declaration);
  }

  #noteWanted(declaration: ts.Node, members: readonly ts.Node[] = []): void {
    this.wanted.push(declaration, ...members.filter((member) => this.#wantedNames.has(nameOf(member) ?? "")));
  }

  /** A part of a class or an interface. Its members come last, and returning `true` passes over the rest. */
  readonly #readPart = (part: ts.Node): boolean => {
    const { kind } = part;
    const { name, parameters } = part as Partial<ts.MethodSignature>;
    if (HEADERS.has(kind)) this.#index.add(part, part.parent);
    else if (kind < ts.SyntaxKind.FirstNode) return false;
    else if (!this.#readsMembers) return true;
    else if (name?.kind === ts.SyntaxKind.ComputedPropertyName && isDisposeName(name)) this.disposals.push(part);
    else if (parameters) this.#signaturesOfFile.push(part);
    else this.#index.add(part, part);
    return false;
  };
}

function linksIn(index: MentionIndex<ts.Node>, test?: (declaration: ts.Node, type: string) => boolean): Links {
  return {
    get: (type) => index.byType.get(type)?.flatMap((node) => (!test || test(node, type) ? namesOf(node) : [])),
  };
}

function linksOf(declarations: readonly ts.Node[]): Links {
  const index = new MentionIndex<ts.Node>();
  for (const declaration of declarations) index.add(declaration, declaration);
  return linksIn(index);
}

const DECLARATIONS = new Set([
  ts.SyntaxKind.InterfaceDeclaration,
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.TypeAliasDeclaration,
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.VariableDeclaration,
]);
const CONTAINERS = new Set([
  ts.SyntaxKind.ModuleDeclaration,
  ts.SyntaxKind.ModuleBlock,
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.VariableDeclarationList,
  ts.SyntaxKind.ImportDeclaration,
  ts.SyntaxKind.ImportClause,
  ts.SyntaxKind.NamedImports,
  ts.SyntaxKind.ExportDeclaration,
  ts.SyntaxKind.NamedExports,
]);
const RENAMERS = new Set([
  ts.SyntaxKind.ImportClause,
  ts.SyntaxKind.ImportSpecifier,
  ts.SyntaxKind.ImportEqualsDeclaration,
  ts.SyntaxKind.ExportSpecifier,
  ts.SyntaxKind.ExportAssignment,
]);
const HEADERS = new Set([ts.SyntaxKind.TypeParameter, ts.SyntaxKind.HeritageClause]);

/** A constructor, or a call, construct or index signature, goes by the name of its owner. */
function namesOf(declaration: ts.Node): string[] {
  if (ts.isVariableDeclaration(declaration)) return boundNames(declaration);
  const { name, kind, parent } = declaration as ts.NamedDeclaration;
  const own = [nameOf(declaration) ?? []].flat();
  if (DECLARATIONS.has(kind)) return name ? own : [DEFAULT];
  const owners = namesOf(parent);
  if (kind === ts.SyntaxKind.Constructor) return owners.map(constructing);
  return [...(name ? own : owners), ...owners.map(anyMemberOf)];
}

function isLib({ fileName }: ts.SourceFile): boolean {
  return LIB_FILE.test(fileName);
}

function canMakeLibValuesOwe(rulebook: Rulebook): boolean {
  const isFromLib = signsOf(rulebook).some(({ from }) => from === "lib");
  return isFromLib && (rulebook.types.length === 0 || isMadeByAnyCall(rulebook));
}

const mentionsDisposal = memoize(({ text }: ts.SourceFile): boolean =>
  [...conventions.disposeMembers].some((name) => text.includes(name)),
);
