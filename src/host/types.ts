/**
 * The types of expressions. The checker narrows a name by walking the control flow back to its declaration, at every
 * mention, so a long function costs the square of its length. Most names have nothing to narrow, and skip that here.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { remember } from "../support/memo.js";
import { classOfThis, parametersOf, thisOwner } from "./syntax.js";

const NARROWABLE =
  ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Union | ts.TypeFlags.Instantiable | ts.TypeFlags.NonPrimitive;
const NULLISH = ts.TypeFlags.Null | ts.TypeFlags.Undefined;
const PRIMITIVE =
  ts.TypeFlags.StringLike |
  ts.TypeFlags.NumberLike |
  ts.TypeFlags.BigIntLike |
  ts.TypeFlags.BooleanLike |
  ts.TypeFlags.VoidLike |
  ts.TypeFlags.ESSymbolLike |
  ts.TypeFlags.Never;

export class Types {
  readonly #checker: ts.TypeChecker;

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  /** The type of `node`, though perhaps still nullable where a test has ruled that out. */
  readonly of = remember((node: ts.Node): ts.Type => this.#declared(node) ?? this.#checker.getTypeAtLocation(node));

  /** A type that has every member which `node` may be narrowed to. */
  widestOf(node: ts.Node): ts.Type {
    const symbol = this.#declaredSymbol(node);
    const declared =
      symbol && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Variable | ts.SymbolFlags.Property)
        ? this.#checker.getTypeOfSymbol(symbol)
        : undefined;
    return declared?.isUnion() ? declared : this.of(node);
  }

  /** The symbol that a name or a property access refers to. */
  symbolOf(node: ts.Node): ts.Symbol | undefined {
    return this.#declaredSymbol(node) ?? this.#checker.getSymbolAtLocation(node);
  }

  /** What a promise of this type resolves to. */
  promisedBy(type: ts.Type): ts.Type | undefined {
    const isPromise = conventions.promiseTypes.has(type.getSymbol()?.name ?? "");
    return isPromise ? this.argumentsOf(type)[0] : undefined;
  }

  argumentsOf(type: ts.Type): readonly ts.Type[] {
    if (!tsutils.isTypeReference(type)) return type.aliasTypeArguments ?? [];
    // The checker appends the type of `this` to a reference's arguments.
    return this.#checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length);
  }

  readonly #symbolOfName = remember((name: ts.Identifier): ts.Symbol | undefined =>
    ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name
      ? this.#checker.getShorthandAssignmentValueSymbol(name.parent)
      : this.#checker.getSymbolAtLocation(name),
  );

  #declared(node: ts.Node): ts.Type | undefined {
    if (node.kind === ts.SyntaxKind.ThisKeyword) return this.#instanceAt(thisOwner(node));
    const symbol = this.#declaredSymbol(node);
    const type =
      symbol && tsutils.isSymbolFlagSet(symbol, ts.SymbolFlags.Value | ts.SymbolFlags.Alias)
        ? this.#checker.getTypeOfSymbol(symbol)
        : undefined;
    return type && (presentPartOf(type).flags & NARROWABLE) === 0 ? type : undefined;
  }

  #declaredSymbol(node: ts.Node): ts.Symbol | undefined {
    if (ts.isIdentifier(node)) return this.#symbolOfName(node);
    if (!ts.isPropertyAccessExpression(node) || !ts.isIdentifier(node.name)) return undefined;
    const object = this.#checker.getApparentType(presentPartOf(this.of(node.expression)));
    return this.#checker.getPropertyOfType(object, node.name.text);
  }

  /** What `this` is in a member of a class, unless the member says otherwise. */
  readonly #instanceAt = remember((member: ts.Node): ts.Type | undefined => {
    const owner = classOfThis(member);
    const isAnnotated = ts.isFunctionLike(member) && parametersOf(member).length < member.parameters.length;
    return owner && ts.isClassDeclaration(owner) && !isAnnotated ? this.#checker.getTypeAtLocation(owner) : undefined;
  });
}

/** The checker's own `getNonNullableType` resolves every member of an object type, to no purpose here. */
export function nonNullable(type: ts.Type): ts.Type {
  const present = presentPartOf(type);
  return present.flags & ts.TypeFlags.Object ? present : type.getNonNullableType();
}

export function isErrorType(type: ts.Type): boolean {
  return ["name", "message", "stack"].every((name) => nonNullable(type).getProperty(name));
}

export function isPrimitive(type: ts.Type): boolean {
  return tsutils.unionConstituents(type).every(({ flags }) => (flags & PRIMITIVE) !== 0);
}

/** Whether awaiting a value of this type waits for anything. */
export function isThenableType(type: ts.Type): boolean {
  return tsutils.unionConstituents(type.getConstraint() ?? type).some((part) => part.getProperty("then"));
}

/** The one member of a union that is not `null` or `undefined`, or else the whole type. */
function presentPartOf(type: ts.Type): ts.Type {
  if (!type.isUnion()) return type;
  const [only, other] = type.types.filter(({ flags }) => (flags & NULLISH) === 0);
  return only && !other ? only : type;
}
