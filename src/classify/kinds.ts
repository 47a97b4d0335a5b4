/** Which discipline a type is under, by its author's mark or by a contract. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Discipline } from "../contracts/format.js";
import { cached, memoize } from "./memo.js";
import { isInstalled } from "./packages.js";
import { type Rulebook, calledNames } from "./rulebook.js";
import { type Matcher, SpecifierIndex, named } from "./specifiers.js";
import { nameOf } from "./syntax.js";
import { tagsOf } from "./tags.js";
import type { Types } from "./types.js";

/** A sort of tracked value. Kinds are interned, so they compare by identity. */
export interface Kind {
  readonly name: string;
  readonly discipline: Discipline;
  /** Where its members are looked up. */
  readonly type?: ts.Type;
  /** For a declared type: the declaration that carries the mark. */
  readonly mark?: ts.Node;
  /** For a library type: its contract. */
  readonly rulebook?: Rulebook;
}

export const LINEAR = "Linear";
const DISCIPLINES = ["linear", "affine", "mustUse"] as const;

/** The discipline that a class, interface or type alias is marked with. */
function markOn(declaration: ts.Node): Discipline | undefined {
  const tags = tagsOf(declaration);
  const tagged = DISCIPLINES.find((discipline) => tags.some((tag) => tag.name === discipline));
  if (tagged || nameOf(declaration) !== LINEAR || isInstalled(declaration.getSourceFile())) return tagged;
  const parameters = ts.getEffectiveTypeParameterDeclarations(declaration as ts.DeclarationWithTypeParameters);
  return parameters.length === 1 ? "linear" : undefined;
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

const indexOf = memoize((rulebooks: readonly Rulebook[]) => ({
  byType: new SpecifierIndex(rulebooks, ({ contract, types }) => (contract.typesWithMember ? [] : types)),
  structural: rulebooks.filter(({ contract }) => contract.typesWithMember),
}));

export class Kinds {
  readonly #checker: ts.TypeChecker;
  readonly #types: Types;
  readonly #matcher: Matcher;
  readonly #rulebooks: readonly Rulebook[];
  readonly #interned = new Map<object, Kind>();

  constructor(checker: ts.TypeChecker, types: Types, matcher: Matcher, rulebooks: readonly Rulebook[]) {
    this.#checker = checker;
    this.#types = types;
    this.#matcher = matcher;
    this.#rulebooks = rulebooks;
  }

  /** The kind of a type that is no union, or that of a union's alias. */
  readonly of = memoize((type: ts.Type): Kind | undefined => {
    const lineage = this.#lineageOf(type);
    const kind = this.#describe(type, lineage);
    return kind && cached(this.#interned, type.aliasSymbol ?? type.getSymbol() ?? type, () => kind);
  });

  /** The kind of a contract's values, where their type says nothing: a descriptor's is `number`. */
  untyped(rulebook: Rulebook): Kind {
    const [creator = "call"] = calledNames(rulebook.creators.flatMap(({ callees }) => callees));
    const name = rulebook.contract.releasedOnReceiverBy ? "lock" : `result of ${creator}()`;
    return cached(this.#interned, rulebook, () => ({ name, discipline: rulebook.contract.discipline, rulebook }));
  }

  /** The kind of what a function tagged `@mustUse` returns. */
  resultOf(declaration: ts.Node): Kind {
    return cached(this.#interned, declaration, () => ({ name: "result", discipline: "mustUse", mark: declaration }));
  }

  /** The kind given by a marked alias in an annotation. The checker forgets an alias of a type that has a name. */
  ofAnnotation(reference: ts.TypeReferenceNode): Kind | undefined {
    const aliases = this.declarationsAt(reference.typeName).filter(ts.isTypeAliasDeclaration);
    const [alias] = aliases;
    const lineage = this.#closure(aliases);
    const mark = lineage.find(markOn);
    if (!alias || !mark || !ts.isTypeAliasDeclaration(mark)) return undefined;
    const kind = this.#describe(this.#checker.getTypeFromTypeNode(reference), lineage);
    return kind && cached(this.#interned, alias, () => kind);
  }

  /** The declarations that a name refers to, through imports and re-exports. */
  declarationsAt(name: ts.Node): readonly ts.Declaration[] {
    const symbol = this.#types.symbolOf(name);
    const isAlias = symbol && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Alias);
    return (isAlias ? this.#checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
  }

  /** A member by the name that `memberOf` gives it. */
  memberOf(type: ts.Type, name: string): ts.Symbol | undefined {
    const wellKnown = /^\[Symbol\.(\w+)\]$/.exec(name)?.[1];
    if (wellKnown === undefined) return this.#checker.getPropertyOfType(type, name);
    const prefix = `__@${wellKnown}@`;
    return type.getProperties().find(({ escapedName }) => (escapedName as string).startsWith(prefix));
  }

  /** The classes and interfaces that a class or interface extends or implements, however distantly. */
  ancestorsOf(declaration: ts.Node): readonly ts.Node[] {
    return this.#closure([declaration]).slice(1);
  }

  #describe(type: ts.Type, lineage: readonly ts.Node[]): Kind | undefined {
    const [nearest] = lineage;
    const name = (nearest && nameOf(nearest)) ?? "value";
    for (const mark of lineage) {
      const discipline = markOn(mark);
      if (discipline) return { name, discipline, type, mark };
    }
    const rulebook = type.isUnion() ? undefined : this.#contractFor(type, lineage);
    if (!rulebook) return undefined;
    const { discipline, wrapper } = rulebook.contract;
    // A Result is a union whose members, such as `Err`, would misname it.
    return { name: wrapper && discipline === "mustUse" ? "Result" : name, discipline, type, rulebook };
  }

  #contractFor(type: ts.Type, lineage: readonly ts.Node[]): Rulebook | undefined {
    const { byType, structural } = indexOf(this.#rulebooks);
    // Every instance of a generic class or interface has the same members, and listing them instantiates them all.
    const shape = tsutils.isTypeReference(type) ? type.target : type;
    const hasMember = (name: string): boolean => {
      const member = this.memberOf(shape, name);
      return member !== undefined && !tsutils.isSymbolFlagSet(member, ts.SymbolFlags.Optional);
    };
    return (
      byType.matching(this.#matcher, lineage.map(named))[0] ??
      structural.find(({ contract }) => contract.typesWithMember?.some(hasMember))
    );
  }

  /** The declarations that say what `type` is, nearest first. */
  #lineageOf(type: ts.Type): readonly ts.Node[] {
    // `typeof Foo` shares its symbol with the instances of `Foo`.
    const isStaticSide = tsutils.isObjectType(type) && tsutils.isObjectFlagSet(type, ts.ObjectFlags.Anonymous);
    const own = (type.getSymbol()?.declarations ?? []).flatMap((declaration) => {
      if (ts.isTypeNode(declaration)) return aliasAround(declaration) ?? [];
      return isTypeDeclaration(declaration) && !isStaticSide ? declaration : [];
    });
    const isReadonly = type.aliasSymbol?.name === "Readonly";
    const parts = type.isIntersection() ? type.types : isReadonly ? (type.aliasTypeArguments ?? []) : [];
    const aliases = isReadonly ? [] : (type.aliasSymbol?.declarations ?? []).filter(isTypeDeclaration);
    return [
      ...this.#closure([...aliases, ...(isReadonly ? [] : own)]),
      ...parts.flatMap((part) => this.#lineageOf(part)),
    ];
  }

  #closure(declarations: readonly ts.Node[]): ts.Node[] {
    const found = new Set(declarations);
    for (const declaration of found) for (const parent of this.#parentsOf(declaration)) found.add(parent);
    return [...found];
  }

  readonly #parentsOf = memoize((declaration: ts.Node): readonly ts.Node[] => {
    if (ts.isTypeAliasDeclaration(declaration)) {
      const { type } = declaration;
      return ts.isTypeReferenceNode(type) ? this.declarationsAt(type.typeName).filter(isTypeDeclaration) : [];
    }
    if (!ts.isClassLike(declaration) && !ts.isInterfaceDeclaration(declaration)) return [];
    return (declaration.heritageClauses ?? [])
      .flatMap((clause) => clause.types)
      .flatMap((base) => {
        const direct = this.declarationsAt(base.expression).filter(isTypeDeclaration);
        // A mixin or a constructor kept in a variable names no class; its instance type does.
        return direct.length > 0 ? direct : this.#declarationsOfType(this.#checker.getTypeAtLocation(base));
      });
  });

  #declarationsOfType(type: ts.Type): ts.Node[] {
    return tsutils
      .intersectionConstituents(type)
      .flatMap((part) => part.getSymbol()?.declarations ?? [])
      .filter(isTypeDeclaration);
  }
}

/** The alias that a type literal is a direct part of. It outlives narrowing, which drops the alias of a union. */
function aliasAround(literal: ts.TypeNode): ts.Node | undefined {
  let outer = literal.parent;
  while (ts.isUnionTypeNode(outer) || ts.isIntersectionTypeNode(outer) || ts.isParenthesizedTypeNode(outer)) {
    outer = outer.parent;
  }
  return ts.isTypeAliasDeclaration(outer) ? outer : undefined;
}
