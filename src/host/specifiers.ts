/** Matches declarations against the specifiers in contracts. */
import path from "node:path";
import ts from "typescript";
import type { OneOrMany, Specifier } from "../contracts/format.js";
import { libReplacement } from "../contracts/standard-library.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import { ambientModuleOf, canonicalPackage, isInstalled, packageOf } from "./packages.js";
import { nameOf } from "./syntax.js";

/** A declaration with every spelling under which a specifier may name it. */
export interface Named {
  readonly declaration: ts.Node;
  readonly names: readonly string[];
}

export function many<T>(value: OneOrMany<T> | undefined): readonly T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

export const named = memoize((declaration: ts.Node): Named => {
  const name = nameOf(declaration);
  if (name === undefined) return { declaration, names: [] };
  const isMember =
    ts.isClassElement(declaration) || ts.isTypeElement(declaration) || ts.isObjectLiteralElement(declaration);
  const owner = ownerOf(declaration);
  const qualified = owner === undefined ? [] : [`${owner}.${name}`, `${owner}.*`];
  return { declaration, names: [...(isMember ? [] : [name]), ...qualified, "*"] };
});

function ownerOf(declaration: ts.Node): string | undefined {
  for (let outer = declaration.parent; !ts.isSourceFile(outer) && !ts.isBlock(outer); outer = outer.parent) {
    const name = nameOf(outer);
    if (name !== undefined) return ts.isModuleDeclaration(outer) && ts.isStringLiteral(outer.name) ? undefined : name;
  }
  return undefined;
}

const namesIn = memoize((specifier: Specifier) => new Set(many(specifier.name)));
const packagesIn = memoize(
  (specifier: Extract<Specifier, { from: "package" }>) =>
    new Set<string | undefined>(many(specifier.package).map(canonicalPackage)),
);

/** An index of items by the names in their specifiers, so that a declaration is matched against only a few. */
export class SpecifierIndex<Item> {
  readonly #byName = new Map<string, Item[]>();

  constructor(
    private readonly items: readonly Item[],
    private readonly specifiersOf: (item: Item) => readonly Specifier[],
  ) {
    for (const item of items)
      for (const name of specifiersOf(item).flatMap(({ name }) => many(name))) record(this.#byName, name, item);
  }

  /** The items that match one of the `candidates`, in their own order. */
  matching(matcher: Matcher, candidates: readonly Named[]): Item[] {
    if (!candidates.some(({ names }) => names.some((name) => this.#byName.has(name)))) return [];
    const namesakes = candidates.flatMap(({ names }) => names).flatMap((name) => this.#byName.get(name) ?? []);
    return this.items.filter(
      (item) => namesakes.includes(item) && matcher.matches(candidates, this.specifiersOf(item)),
    );
  }
}

export class Matcher {
  constructor(private readonly program: ts.Program) {}

  matches(candidates: readonly Named[], specifiers: readonly Specifier[]): boolean {
    return specifiers.some((specifier) => {
      const wanted = namesIn(specifier);
      return candidates.some(
        ({ declaration, names }) => names.some((name) => wanted.has(name)) && this.isFrom(declaration, specifier),
      );
    });
  }

  /** Whether a specifier names one of these declarations. */
  matchesAny(declarations: readonly ts.Node[], specifiers: readonly Specifier[]): boolean {
    return this.matches(declarations.map(named), specifiers);
  }

  /** Whether `declaration` is in the package, lib or file of `specifier`, whatever its name. */
  isFrom(declaration: ts.Node, specifier: Specifier): boolean {
    const file = declaration.getSourceFile();
    switch (specifier.from) {
      case "lib":
        return this.isLib(file);
      case "package":
        return packagesIn(specifier).has(packageOf(file)) || packagesIn(specifier).has(ambientModuleOf(declaration));
      case "file":
        return specifier.path === undefined ? !isInstalled(file) : isAt(file, specifier.path);
    }
  }

  isLib(file: ts.SourceFile): boolean {
    return this.program.isSourceFileDefaultLibrary(file) || libReplacement.test(packageOf(file) ?? "");
  }
}

/** Whether the path of `file` ends in `wanted`, which then means the same from whichever folder ESLint is run. */
function isAt(file: ts.SourceFile, wanted: string): boolean {
  const ending = path.posix.normalize(`/${wanted.replaceAll("\\", "/")}`);
  return `/${file.fileName}`.endsWith(ending);
}
