/** Finds the declarations behind names and types. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { type Table, fact } from "../query/table.js";
import { memoize } from "../support/memo.js";
import { type Types, declarationsOfType } from "./types.js";

export class Declarations {
  constructor(
    readonly queries: Table,
    private readonly checker: ts.TypeChecker,
    private readonly types: Types,
  ) {}

  /** The declarations that a name refers to, through imports and re-exports. */
  at(name: ts.Node): readonly ts.Declaration[] {
    return this.symbolAt(name)?.declarations ?? [];
  }

  symbolAt(name: ts.Node): ts.Symbol | undefined {
    return this.#original(this.types.symbolOf(name));
  }

  #original(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.#aliased(symbol) : symbol;
  }

  readonly #aliased = fact(this, (alias: ts.Symbol): ts.Symbol => this.checker.getAliasedSymbol(alias));

  /** What the module that `specifier` names exports as `name`. */
  exportedBy(specifier: ts.Expression, name: string): readonly ts.Declaration[] {
    const module = this.types.symbolOf(specifier);
    return this.#original(module && this.#exportsOf(module).find((own) => own.name === name))?.declarations ?? [];
  }

  readonly #exportsOf = fact(this, (module: ts.Symbol) => this.checker.getExportsOfModule(module));

  /** The value of an enum's member, if the compiler can work it out. */
  readonly valueOfMember = fact(this, (member: ts.EnumMember) => this.checker.getConstantValue(member));

  /** The classes and interfaces that a class or interface extends or implements, however distantly. */
  ancestorsOf(declaration: ts.Node): readonly ts.Node[] {
    return this.withAncestors([declaration]).slice(1);
  }

  /** The declarations of `type`, and then of all that it extends, implements or is an alias of, nearest first. */
  lineageOf(type: ts.Type): readonly ts.Node[] {
    // `typeof Foo` shares its symbol with the instances of `Foo`.
    const isStaticSide = tsutils.isObjectType(type) && tsutils.isObjectFlagSet(type, ts.ObjectFlags.Anonymous);
    const own = (type.getSymbol()?.declarations ?? []).flatMap((declaration) => {
      if (ts.isTypeNode(declaration)) return aliasAround(declaration) ?? [];
      return isTypeDeclaration(declaration) && !isStaticSide ? declaration : [];
    });
    const isReadonly = type.aliasSymbol?.name === "Readonly";
    const parts = type.isIntersection() ? type.types : isReadonly ? (type.aliasTypeArguments ?? []) : [];
    const aliases = isReadonly ? [] : (type.aliasSymbol?.declarations ?? []).filter(isTypeDeclaration);
    const ofParts = parts.flatMap((part) => this.lineageOf(part));
    return [
      ...this.withAncestors([...aliases, ...(isReadonly ? [] : own)]),
      // In `Client & PoolClient`, `Client` is also the other's base, and so the farther of the two.
      ...ofParts.filter((declaration, index) => ofParts.lastIndexOf(declaration) === index),
    ];
  }

  /** These declarations, and then all that they extend, implement or are an alias of. */
  withAncestors(declarations: readonly ts.Node[]): ts.Node[] {
    const found = new Set(declarations);
    for (const declaration of found) for (const parent of this.#parentsOf(declaration)) found.add(parent);
    return [...found];
  }

  readonly #parentsOf = fact(this, (declaration: ts.Node): readonly ts.Node[] => {
    if (ts.isTypeAliasDeclaration(declaration)) {
      const { type } = declaration;
      return ts.isTypeReferenceNode(type) ? this.at(type.typeName).filter(isTypeDeclaration) : [];
    }
    if (!ts.isClassLike(declaration) && !ts.isInterfaceDeclaration(declaration)) return [];
    return (declaration.heritageClauses ?? [])
      .flatMap((clause) => clause.types)
      .flatMap((base) => {
        const direct = this.at(base.expression).filter(isTypeDeclaration);
        // A mixin or a constructor kept in a variable names no class; its instance type does.
        return direct.length > 0 ? direct : declarationsOfType(this.types.exactAt(base)).filter(isTypeDeclaration);
      });
  });
}

/** The alias that a type literal is a direct part of. It outlives narrowing, which drops the alias of a union. */
function aliasAround(literal: ts.TypeNode): ts.Node | undefined {
  const { parent } = literal;
  if (ts.isTypeAliasDeclaration(parent)) return parent;
  const isPart = ts.isUnionTypeNode(parent) || ts.isIntersectionTypeNode(parent) || ts.isParenthesizedTypeNode(parent);
  return isPart ? aliasAround(parent) : undefined;
}

function isTypeDeclaration(node: ts.Node): boolean {
  return (
    ts.isClassLike(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isJSDocTypedefTag(node) ||
    ts.isJSDocCallbackTag(node)
  );
}

type UnionAlias = ts.TypeAliasDeclaration & { readonly type: ts.UnionTypeNode };

/** The aliases of unions that a file declares, at its top level or in a namespace. */
export const unionsIn = memoize((file: ts.SourceFile): readonly UnionAlias[] => unionsWithin(file));

function unionsWithin(node: ts.Node): UnionAlias[] {
  if (ts.isModuleDeclaration(node)) return node.body ? unionsWithin(node.body) : [];
  if (ts.isSourceFile(node) || ts.isModuleBlock(node)) return node.statements.flatMap(unionsWithin);
  return ts.isTypeAliasDeclaration(node) && ts.isUnionTypeNode(node.type) ? [node as UnionAlias] : [];
}
