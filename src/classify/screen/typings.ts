/**
 * The typings of a program's dependencies. They hold most of its declarations, and its code can reach few of those. So
 * they are only listed by name, and a declaration is read once something uses its name.
 */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { divergingNamesIn } from "./divergence.js";
import { type LinkTables, Linker, link, renamingIn, sourcesIn } from "./links.js";
import { memoize } from "../memo.js";
import { isInstalled } from "../packages.js";
import { type Rulebook, isMadeByAnyCall } from "../rulebook.js";
import { signsOf, wantedNamesOf } from "./seeds.js";
import { constructing } from "./survey.js";
import { nameOf } from "../syntax.js";
import { boundNames, hasTags } from "../tags.js";
import { DEFAULT } from "./type-names.js";
import { walk } from "../walk.js";

const LIB_FILE = /\/lib\.(dom|webworker|es\w+)(\.[\w.]+)?\.d\.ts$/;

/** Whether a file has no code, no tag, and no record whose properties are followed. */
export function isPlainTypings(file: ts.SourceFile): boolean {
  return file.isDeclarationFile && (isInstalled(file) || LIB_FILE.test(file.fileName)) && !hasTags(file);
}

export class Typings {
  readonly wanted: readonly ts.Node[];
  readonly disposals: readonly ts.Node[];
  readonly diverging: readonly string[];
  readonly #unread = new Map<string, ts.Node[]>();

  constructor(files: readonly ts.SourceFile[], rulebooks: readonly Rulebook[]) {
    // TypeScript's libs are most of a small program, and their members matter only if a contract can make one owe.
    const needsLibs = rulebooks.some(canMakeLibValuesOwe);
    for (const file of files) this.#list(file, needsLibs || !LIB_FILE.test(file.fileName) || mentionsDisposal(file));
    const named = (names: ReadonlySet<string>): ts.Node[] => [...names].flatMap((name) => this.#unread.get(name) ?? []);
    this.wanted = named(wantedNamesOf(rulebooks));
    this.disposals = named(conventions.disposeMembers);
    this.diverging = files.filter(({ fileName }) => !LIB_FILE.test(fileName)).flatMap(divergingNamesIn);
  }

  /** The links of the declarations that have one of `names`, and of all that those refer to. Each is read only once. */
  readFrom(names: Iterable<string>): LinkTables[] {
    const rounds: LinkTables[] = [];
    for (let pending = this.#unreadAmong(names); pending.length > 0;) {
      const linker = new Linker();
      pending.forEach((name) => {
        this.#unread.get(name)?.forEach((declaration) => {
          read(linker, declaration, name);
        });
        this.#unread.delete(name);
      });
      rounds.push(linker);
      pending = this.#unreadAmong(sourcesIn(linker));
    }
    return rounds;
  }

  #unreadAmong(names: Iterable<string>): string[] {
    return [...new Set(names)].filter((name) => this.#unread.has(name));
  }

  #list(file: ts.SourceFile, withMembers: boolean): void {
    const declarations = declarationsIn(file);
    declarations.forEach(this.#addNamed);
    if (withMembers) for (const { members } of declarations.filter(isOwner)) members.forEach(this.#addNamed);
    for (const declaration of declarations.filter(isDefaultExport)) this.#add(DEFAULT, declaration);
  }

  readonly #addNamed = (declaration: ts.Node): void => {
    const name = nameOf(declaration);
    if (name === undefined) this.#addNameless(declaration);
    else this.#add(name, declaration);
  };

  /** A call, construct or index signature goes by the name of its owner. */
  #addNameless(declaration: ts.Node): void {
    const { parent } = declaration;
    const owner = isOwner(parent) ? nameOf(parent) : undefined;
    for (const name of ts.isVariableDeclaration(declaration) ? boundNames(declaration) : [owner ?? DEFAULT])
      this.#add(name, declaration);
  }

  #add(name: string, declaration: ts.Node): void {
    const namesakes = this.#unread.get(name);
    if (namesakes) namesakes.push(declaration);
    else this.#unread.set(name, [declaration]);
  }
}

const DECLARATIONS = new Set([
  ts.SyntaxKind.InterfaceDeclaration,
  ts.SyntaxKind.ClassDeclaration,
  ts.SyntaxKind.TypeAliasDeclaration,
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.VariableDeclaration,
]);

/** Those outside classes and interfaces, with the imports and exports that give something another name. */
function declarationsIn(file: ts.SourceFile): ts.Node[] {
  const declarations: ts.Node[] = [];
  walk(file, (node) => {
    const isDeclaration = DECLARATIONS.has(node.kind);
    if (isDeclaration || renamingIn(node)) declarations.push(node);
    return !isDeclaration;
  });
  return declarations;
}

function isOwner(node: ts.Node): node is ts.InterfaceDeclaration | ts.ClassDeclaration {
  return node.kind === ts.SyntaxKind.InterfaceDeclaration || node.kind === ts.SyntaxKind.ClassDeclaration;
}

function isDefaultExport(declaration: ts.Node): boolean {
  return (declaration as Partial<ts.FunctionDeclaration>).modifiers?.[1]?.kind === ts.SyntaxKind.DefaultKeyword;
}

function read(linker: Linker, declaration: ts.Node, name: string): void {
  const original = renamingIn(declaration)?.original ?? (name === DEFAULT ? nameOf(declaration) : undefined);
  const names = [ts.isConstructorDeclaration(declaration) ? constructing(name) : name];
  if (original !== undefined && original !== name) link(linker.aliases, original, names);
  else if (isOwner(declaration)) linker.readHeader(declaration, names);
  else {
    linker.readTypesIn(declaration, names);
    linker.readIdentity(declaration, names);
  }
}

function canMakeLibValuesOwe(rulebook: Rulebook): boolean {
  const isFromLib = signsOf(rulebook).some(({ from }) => from === "lib");
  return isFromLib && (rulebook.types.length === 0 || isMadeByAnyCall(rulebook));
}

const mentionsDisposal = memoize(({ text }: ts.SourceFile): boolean =>
  [...conventions.disposeMembers].some((name) => text.includes(name)),
);
