/** Resolves names to declarations, and finds which closures can reach a variable. */
import ts from "typescript";
import { type Table, fact } from "../query/table.js";
import { callOf, isThis, mentionsWithin, valueSiteOf } from "./mentions.js";
import { graphOwner, isInlined } from "./promises.js";
import {
  argumentsOf,
  bindingNaming,
  callTaking,
  contains,
  enclosingFunction,
  functionNamedBy,
  isAccess,
  isBlockScoped,
  isConstant,
  isFunction,
  isUnit,
  isWritten,
  memberOf,
  parametersOf,
  textOfName,
  thisOwner,
  unwrap,
  valueAssignedTo,
  wholeDeclarationOf,
} from "./syntax.js";
import type { Types } from "./types.js";

/** What a name refers to: its declaration or, for `this`, the unit that binds it. */
export type Binding = ts.Node;

function isAssignable(binding: Binding): boolean {
  const isVariable = ts.isVariableDeclaration(binding) || ts.isBindingElement(binding) || ts.isParameter(binding);
  const isFixed = (ts.getCombinedNodeFlags(binding) & ts.NodeFlags.Const) !== 0;
  return isVariable && !isFixed && !binding.getSourceFile().isDeclarationFile;
}

/** Not `SymbolFlags.All`, which TypeScript 7 rejects. */
const ANY_MEANING: ts.SymbolFlags =
  ts.SymbolFlags.Value | ts.SymbolFlags.Type | ts.SymbolFlags.Namespace | ts.SymbolFlags.Alias;

export class Scopes {
  constructor(
    readonly queries: Table,
    private readonly checker: ts.TypeChecker,
    private readonly types: Types,
  ) {}

  /** The declaration that `name` refers to. Any expression but an identifier has none. */
  bindingOf(name: ts.Node | undefined): Binding | undefined {
    if (!name || !ts.isIdentifier(name)) return undefined;
    const { parent } = name;
    const isDeclared = ts.isParameter(parent) || ts.isVariableDeclaration(parent) || ts.isBindingElement(parent);
    // Only `var` can declare one variable twice.
    if (isDeclared && parent.name === name && (ts.isParameter(parent) || isBlockScoped(parent))) return parent;

    const symbol = ts.isExportSpecifier(parent)
      ? this.checker.getExportSpecifierLocalTargetSymbol(parent)
      : this.types.symbolOf(name);
    const declarations = symbol?.declarations ?? [];
    return (
      declarations.find(isFunction) ??
      declarations.find((node) => !ts.isTypeAliasDeclaration(node) && !ts.isInterfaceDeclaration(node))
    );
  }

  /** What `name` would refer to if it were written at `site`: a value, a type or a namespace. */
  lookUp(name: string, site: ts.Node): ts.Symbol | undefined {
    return this.checker.resolveName(name, site, ANY_MEANING, false);
  }

  /** Where a variable is read or written, in source order. */
  readonly mentionsOf = fact(this, (binding: Binding): readonly ts.Node[] => {
    const name = (binding as ts.NamedDeclaration).name;
    if (!name || !ts.isIdentifier(name)) return [];
    return mentionsWithin(name.text, scopeOf(binding)).filter((mention) => this.bindingOf(mention) === binding);
  });

  /** The functions and classes that can reach a variable, by naming it or a local function that does. */
  readonly capturersOf = fact(this, (binding: Binding) =>
    this.#reaching(this.mentionsOf(binding), graphOwner(binding)),
  );

  readonly capturersOfThis = fact(this, (owner: Binding) => {
    const mentions = mentionsWithin("this", owner).filter(
      (mention) => ts.isIdentifier(mention) || thisOwner(mention) === owner,
    );
    return this.#reaching(mentions, owner);
  });

  /** The functions and classes that can assign to a variable. */
  readonly writersOf = fact(this, (binding: Binding) =>
    this.#reaching(isAssignable(binding) ? this.mentionsOf(binding).filter(isWritten) : [], graphOwner(binding)),
  );

  /** Whether a variable is never assigned to. */
  readonly isFixed = fact(
    this,
    (binding: Binding): boolean => !isAssignable(binding) || !this.mentionsOf(binding).some(isWritten),
  );

  isExported(binding: Binding): boolean {
    const hasKeyword = (ts.getCombinedModifierFlags(binding as ts.Declaration) & ts.ModifierFlags.Export) !== 0;
    return hasKeyword || this.mentionsOf(binding).some(({ parent }) => ts.isExportSpecifier(parent));
  }

  /** The mentions of a variable and of its aliases, less those that only declare an alias. */
  usesOf(binding: Binding): ts.Node[] {
    return this.mentionsOf(binding).flatMap((mention) => {
      const call = callTaking(mention);
      const helper = this.bindingOf(call?.expression);
      const parameter =
        call && helper && functionNamedBy(helper)?.parameters[argumentsOf(call).indexOf(mention as ts.Expression)];
      const copy = parameter ?? mention.parent;
      return this.#copiedFrom(copy) === mention ? this.usesOf(copy) : mention;
    });
  }

  /** The initialiser of the constant that `expression` names, perhaps through aliases, or else `expression` itself. */
  definitionOf(expression: ts.Expression): ts.Expression {
    const original = this.originalOf(expression);
    const binding = this.bindingOf(original);
    return binding && isConstant(binding) && binding.initializer ? unwrap(binding.initializer) : original;
  }

  /** What `expression` is an alias of, or else itself: `timer`, for `handle` after `const handle = timer`. */
  originalOf(expression: ts.Expression): ts.Expression {
    const seen = new Set([unwrap(expression)]);
    for (const name of seen) seen.add(this.#copiedFrom(this.bindingOf(name)) ?? name);
    return [...seen].at(-1) ?? expression;
  }

  /** What an alias copies. An alias is a constant, or a parameter of a local function that is called just once. */
  #copiedFrom(binding: Binding | undefined): ts.Expression | undefined {
    if (!binding || !ts.isIdentifier((binding as ts.NamedDeclaration).name ?? binding)) return undefined;
    const value = isConstant(binding) ? binding.initializer : this.#onlyArgumentFor(binding);
    const source = value && unwrap(value);
    return source && (ts.isIdentifier(source) || isAccess(source) || isThis(source)) ? source : undefined;
  }

  #onlyArgumentFor(parameter: Binding): ts.Expression | undefined {
    if (!ts.isParameter(parameter) || parameter.dotDotDotToken || !bindingNaming(parameter.parent)) return undefined;
    const callee = valueSiteOf(parameter.parent);
    const call = callee && this.isFixed(parameter) ? callOf(callee) : undefined;
    return call && argumentsOf(call)[parametersOf(parameter.parent).indexOf(parameter)];
  }

  /** Whether two expressions are one variable, or one chain of its properties, perhaps through constants that copy it. */
  areSame(left: ts.Expression, right: ts.Expression): boolean {
    const [one, other] = [this.originalOf(left), this.originalOf(right)];
    if (isAccess(one) && isAccess(other)) {
      const hasSameKey =
        ts.isElementAccessExpression(one) && ts.isElementAccessExpression(other) && memberOf(one) === undefined
          ? this.areSame(one.argumentExpression, other.argumentExpression)
          : memberOf(one) === memberOf(other);
      return hasSameKey && this.areSame(one.expression, other.expression);
    }
    if (ts.isIdentifier(one) && ts.isIdentifier(other))
      return one.text === other.text && this.bindingOf(one) === this.bindingOf(other);
    return one.kind === ts.SyntaxKind.ThisKeyword && other.kind === ts.SyntaxKind.ThisKeyword;
  }

  /** The object and the key of a member that is read in place or by a constant, as after `const { bus } = this`. */
  memberNamedBy(expression: ts.Expression): { object: ts.Expression; key: string } | undefined {
    const name = this.originalOf(expression);
    if (isAccess(name)) return { object: unwrap(name.expression), key: memberOf(name) ?? "" };
    const element = this.bindingOf(name);
    if (!element || !ts.isBindingElement(element) || !isConstant(element.parent.parent)) return undefined;
    const [object] = this.valuesOf(element);
    return object && { object: unwrap(object), key: textOfName(element.propertyName ?? element.name) ?? "" };
  }

  /** The expressions that are assigned to a variable, or that it is declared with. */
  valuesOf(binding: Binding): ts.Expression[] {
    const declaration = wholeDeclarationOf(binding);
    const initializer = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
    const mentions = isAssignable(binding) ? this.mentionsOf(binding) : [];
    return [initializer, ...mentions.map(valueAssignedTo)].filter((value) => value !== undefined);
  }

  /** The functions and classes inside `scope` that contain one of `mentions`, or name a local function that does. */
  #reaching(mentions: readonly ts.Node[], scope: ts.Node): ReadonlySet<ts.Node> {
    const closures = new Set<ts.Node>();
    const pending = [...mentions];
    for (let mention = pending.pop(); mention; mention = pending.pop()) {
      for (let outer = mention.parent; outer !== scope && !ts.isSourceFile(outer); outer = outer.parent) {
        if (closures.has(outer)) break;
        if ((!isUnit(outer) && !ts.isClassLike(outer)) || isInlined(outer)) continue;
        closures.add(outer);
        const binding = bindingNaming(outer);
        if (binding && contains(scope, scopeOf(binding)))
          for (const call of this.mentionsOf(binding)) pending.push(call);
      }
    }
    return closures;
  }
}

function scopeOf(binding: Binding): ts.Node {
  const unit = enclosingFunction(binding);
  if (!isBlockScoped(binding)) return unit;
  return ts.findAncestor(binding, (outer) => outer === unit || ts.isBlock(outer)) ?? unit;
}
