/** Resolves names to declarations, and finds which closures can reach a variable. */
import ts from "typescript";
import { isBlockScoped } from "./declared-names.js";
import { lexicalMeaningOf } from "./lexical.js";
import { memoize } from "./memo.js";
import { mentionsWithin } from "./mentions.js";
import { THIS } from "./occurrences.js";
import type { SymbolResolver } from "./symbols.js";
import {
  type FunctionNode,
  contains,
  isFunction,
  isFunctionLiteral,
  isUnit,
  isWritten,
  unitOf,
  unwrap,
} from "./syntax.js";

/** What a name stands for: its declaration or, for `this`, the unit that binds it. */
export type Binding = ts.Node;

/** The unit whose `this` is meant at `node`. */
export function thisOwner(node: ts.Node): Binding {
  return ts.findAncestor(node, (outer) => isUnit(outer) && !ts.isArrowFunction(outer)) ?? node.getSourceFile();
}

export function isConstant(binding: Binding): binding is ts.VariableDeclaration {
  return ts.isVariableDeclaration(binding) && (binding.parent.flags & ts.NodeFlags.Const) !== 0;
}

function isAssignable(binding: Binding): boolean {
  const isVariable = ts.isVariableDeclaration(binding) || ts.isBindingElement(binding) || ts.isParameter(binding);
  const isFixed = (ts.getCombinedNodeFlags(binding) & ts.NodeFlags.Const) !== 0;
  return isVariable && !isFixed && !binding.getSourceFile().isDeclarationFile;
}

export function isUsing(binding: Binding | undefined): boolean {
  return (
    binding !== undefined && ts.isVariableDeclaration(binding) && (binding.parent.flags & ts.NodeFlags.Using) !== 0
  );
}

/** The function that a declaration names for good: `function f() {}` or `const f = () => {}`. */
export function functionNamedBy(binding: Binding): FunctionNode | undefined {
  if (ts.isFunctionDeclaration(binding)) return isFunction(binding) ? binding : undefined;
  const value = isConstant(binding) && binding.initializer ? unwrap(binding.initializer) : undefined;
  return value && isFunctionLiteral(value) ? value : undefined;
}

/** The inverse of `functionNamedBy`. */
function bindingNaming(closure: ts.Node): Binding | undefined {
  const binding = ts.isFunctionDeclaration(closure) ? closure : ts.findAncestor(closure, ts.isVariableDeclaration);
  return binding && functionNamedBy(binding) === closure ? binding : undefined;
}

export class Scopes {
  readonly #checker: ts.TypeChecker;
  readonly #symbolOf: SymbolResolver;

  constructor(checker: ts.TypeChecker, symbolOf: SymbolResolver) {
    this.#checker = checker;
    this.#symbolOf = symbolOf;
  }

  readonly bindingOf = memoize((name: ts.Identifier): Binding | undefined => {
    const { parent } = name;
    const isDeclared = ts.isParameter(parent) || ts.isVariableDeclaration(parent) || ts.isBindingElement(parent);
    // Only `var` can declare one variable twice.
    if (isDeclared && parent.name === name && (ts.isParameter(parent) || isBlockScoped(parent))) return parent;
    const meaning = lexicalMeaningOf(name);
    if (meaning && !ts.isSourceFile(meaning)) return meaning;
    const declarations =
      (ts.isExportSpecifier(parent) ? this.#checker.getExportSpecifierLocalTargetSymbol(parent) : this.#symbolOf(name))
        ?.declarations ?? [];
    return (
      declarations.find(isFunction) ??
      declarations.find((node) => !ts.isTypeAliasDeclaration(node) && !ts.isInterfaceDeclaration(node))
    );
  });

  /** Where a variable is read or written, in source order. */
  readonly mentionsOf = memoize((binding: Binding): readonly ts.Node[] => {
    const name = (binding as ts.NamedDeclaration).name;
    if (!name || !ts.isIdentifier(name)) return [];
    return mentionsWithin(name.text, scopeOf(binding)).filter(
      (mention) => this.bindingOf(mention as ts.Identifier) === binding,
    );
  });

  /** The functions and classes that can reach a variable, by naming it or a local function that does. */
  readonly capturersOf = memoize((binding: Binding) => this.reaching(this.mentionsOf(binding), unitOf(binding)));

  readonly capturersOfThis = memoize((owner: Binding) => {
    const mentions = mentionsWithin(THIS, owner).filter((mention) => thisOwner(mention) === owner);
    return this.reaching(mentions, owner);
  });

  /** The functions and classes that can assign to a variable. */
  readonly writersOf = memoize((binding: Binding) =>
    this.reaching(isAssignable(binding) ? this.mentionsOf(binding).filter(isWritten) : [], unitOf(binding)),
  );

  /** The initialiser of the constant that `expression` names, or else `expression` itself. */
  definitionOf(expression: ts.Expression): ts.Expression {
    const inner = unwrap(expression);
    const binding = ts.isIdentifier(inner) ? this.bindingOf(inner) : undefined;
    return binding && isConstant(binding) && binding.initializer ? unwrap(binding.initializer) : inner;
  }

  /** The functions and classes inside `home` that hold one of `mentions`, or name a local function that does. */
  reaching(mentions: readonly ts.Node[], home: ts.Node): ReadonlySet<ts.Node> {
    const closures = new Set<ts.Node>();
    const pending = [...mentions];
    for (let mention = pending.pop(); mention; mention = pending.pop()) {
      for (let outer = mention.parent; outer !== home && !ts.isSourceFile(outer); outer = outer.parent) {
        if (closures.has(outer)) break;
        if (!isUnit(outer) && !ts.isClassLike(outer)) continue;
        closures.add(outer);
        const binding = bindingNaming(outer);
        if (binding && contains(home, scopeOf(binding)))
          for (const call of this.mentionsOf(binding)) pending.push(call);
      }
    }
    return closures;
  }
}

function scopeOf(binding: Binding): ts.Node {
  const unit = unitOf(binding);
  if (!isBlockScoped(binding)) return unit;
  return ts.findAncestor(binding, (outer) => outer === unit || ts.isBlock(outer)) ?? unit;
}
