/**
 * The types of expressions, and what a type is made of. The checker is asked once for each symbol or type.
 *
 * It narrows a name by walking the control flow back to its declaration, at every mention, so a long function costs the
 * square of its length. Most names have nothing to narrow, and skip that here.
 */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { type Table, fact } from "../query/table.js";
import { memoize } from "../support/memo.js";
import { representativeOf } from "./namesakes.js";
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
  constructor(
    readonly queries: Table,
    private readonly checker: ts.TypeChecker,
  ) {}

  /** The type of `node`, though perhaps still nullable where a test has ruled that out. */
  of(node: ts.Node): ts.Type {
    const declared = this.#declared(node);
    return declared && !isNarrowable(declared) ? declared : this.exactAt(node);
  }

  /** The type of `node`, less `null` and `undefined`. */
  presentAt(node: ts.Node): ts.Type {
    return nonNullable(this.of(node));
  }

  /** The type of an expression with all narrowing, which costs more, or that of a declaration or an annotation. */
  readonly exactAt = fact(this, (node: ts.Node): ts.Type => this.checker.getTypeAtLocation(node));

  /** The type that the code around `expression` wants it to have. */
  readonly expectedAt = fact(this, (expression: ts.Expression) => this.checker.getContextualType(expression));

  /** A type that has every member which `node` may be narrowed to. */
  widestOf(node: ts.Node): ts.Type {
    const declared = this.#declared(node);
    return declared && (declared.isUnion() || !isNarrowable(declared)) ? declared : this.exactAt(node);
  }

  /** The type that a variable, a function or a member is declared with. */
  readonly ofSymbol = fact(this, (symbol: ts.Symbol): ts.Type => this.checker.getTypeOfSymbol(symbol));

  /** The symbol that a name, a property access or a module specifier refers to. */
  symbolOf(node: ts.Node): ts.Symbol | undefined {
    return this.#declaredSymbol(node) ?? this.#symbolAt(node);
  }

  /** The members of a union, or of the union that a type parameter extends. Any other type is its own. */
  alternativesOf(type: ts.Type): readonly ts.Type[] {
    return tsutils.unionConstituents(constraintOf(type));
  }

  /** The properties and methods of a type. Those of a union are the ones that all its members have. */
  readonly membersOf = fact(this, (type: ts.Type): readonly ts.Symbol[] => type.getProperties());

  /** A member by the name that `memberOf` in `syntax.ts` gives it, such as `close` or `[Symbol.dispose]`. */
  memberOf(type: ts.Type, name: string): ts.Symbol | undefined {
    return this.#membersNamed(name)(type);
  }

  readonly #membersNamed = fact(this, (name: string) => {
    const wellKnown = /^\[Symbol\.(\w+)\]$/.exec(name)?.[1];
    const prefix = `__@${wellKnown ?? ""}@`;
    const isIt = ({ escapedName }: ts.Symbol): boolean => (escapedName as string).startsWith(prefix);
    return fact(this, (type: ts.Type) => (wellKnown ? this.membersOf(type).find(isIt) : type.getProperty(name)));
  });

  typeOfMember(type: ts.Type, name: string): ts.Type | undefined {
    const member = this.memberOf(type, name);
    return member && this.ofSymbol(member);
  }

  /** The ways to call a value of this type. One that may be `null` or `undefined` has none. */
  readonly signaturesOf = fact(this, (type: ts.Type): readonly ts.Signature[] =>
    isPrimitive(type) ? [] : type.getCallSignatures(),
  );

  isCallable(type: ts.Type): boolean {
    return this.signaturesOf(type).length > 0;
  }

  /** The declaration of the first of those ways. */
  callDeclarationOf(type: ts.Type): ts.SignatureDeclaration | undefined {
    const declaration = this.signaturesOf(type)[0]?.declaration;
    return declaration && !ts.isJSDocSignature(declaration) ? declaration : undefined;
  }

  /** What calling a value of this type gives: a type for each overload. */
  resultsOf(type: ts.Type): ts.Type[] {
    return this.signaturesOf(type).map((signature) => this.resultOf(signature));
  }

  readonly resultOf = fact(this, (signature: ts.Signature): ts.Type => signature.getReturnType());

  /** What a function returns by its own declaration, before any type argument is filled in. */
  readonly returnedBy = fact(this, (declaration: ts.SignatureDeclaration): ts.Type | undefined => {
    const signature = this.checker.getSignatureFromDeclaration(declaration);
    return signature && this.resultOf(signature);
  });

  /** A type as it would be written. */
  readonly nameOf = fact(this, (type: ts.Type): string => this.checker.typeToString(type));

  /** What a promise of this type resolves to. */
  promisedBy(type: ts.Type): ts.Type | undefined {
    const isPromise = conventions.promiseTypes.has(type.getSymbol()?.name ?? "");
    return isPromise ? this.argumentsOf(type)[0] : undefined;
  }

  /** `T`, for both `Promise<T>` and `T`. */
  unwrapPromise(type: ts.Type): ts.Type {
    return this.promisedBy(type) ?? type;
  }

  /** What `await` makes of a value of this type, whether that is a promise, another thenable or neither. */
  readonly awaited = fact(this, (type: ts.Type) => this.checker.getAwaitedType(type));

  /** Stricter than `isThenableType`, for an edit that must compile: the `then` has to take a callback. */
  isPromiseLike(site: ts.Node, type = this.exactAt(site)): boolean {
    return tsutils.isThenableType(this.checker, site, type);
  }

  /** Whether `type` is an array or a tuple. Its arguments are then the types of its elements. */
  isList(type: ts.Type): boolean {
    return tsutils.isTypeReference(type) && (tsutils.isTupleType(type.target) || this.#isArray(type.target));
  }

  readonly #isArray = fact(this, (generic: ts.Type): boolean => this.checker.isArrayType(generic));

  /** What a value of this type has under a number, as an array and a `NodeList` do. */
  readonly elementOf = fact(this, (type: ts.Type) => type.getNumberIndexType());

  readonly argumentsOf = fact(this, (type: ts.Type): readonly ts.Type[] => {
    if (!tsutils.isTypeReference(type)) return type.aliasTypeArguments ?? [];
    const count = type.target.typeParameters?.length ?? 0;
    // The checker appends the type of `this` to a reference's arguments.
    return count > 0 ? this.checker.getTypeArguments(type).slice(0, count) : [];
  });

  readonly #symbolAt = fact(this, (node: ts.Node): ts.Symbol | undefined =>
    ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node),
  );

  #declared(node: ts.Node): ts.Type | undefined {
    if (node.kind === ts.SyntaxKind.ThisKeyword) return this.#instanceAt(thisOwner(node));
    const symbol = this.#declaredSymbol(node);
    return symbol && symbol.flags & (ts.SymbolFlags.Value | ts.SymbolFlags.Alias) ? this.ofSymbol(symbol) : undefined;
  }

  #declaredSymbol(node: ts.Node): ts.Symbol | undefined {
    if (ts.isIdentifier(node)) return this.#symbolAt(representativeOf(node));
    return ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.name) ? this.#memberAt(node) : undefined;
  }

  readonly #memberAt = fact(this, ({ expression, name }: ts.PropertyAccessExpression) =>
    this.memberOf(presentPartOf(this.of(expression)), name.text),
  );

  /** What `this` is in a member of a class, unless the member says otherwise. */
  readonly #instanceAt = fact(this, (member: ts.Node): ts.Type | undefined => {
    const owner = classOfThis(member);
    const isAnnotated = ts.isFunctionLike(member) && parametersOf(member).length < member.parameters.length;
    return owner && ts.isClassDeclaration(owner) && !isAnnotated ? this.exactAt(owner) : undefined;
  });
}

/** The checker's own `getNonNullableType` resolves every member of an object type, to no purpose here. */
export function nonNullable(type: ts.Type): ts.Type {
  const present = presentPartOf(type);
  return present.flags & ts.TypeFlags.Object ? present : type.getNonNullableType();
}

/** What a type parameter, or a type that is made from one, extends. Any other type is its own constraint. */
export const constraintOf = memoize((type: ts.Type): ts.Type => type.getConstraint() ?? type);

/** The declarations of a type, or of each part of an intersection. */
export function declarationsOfType(type: ts.Type): ts.Declaration[] {
  return tsutils.intersectionConstituents(type).flatMap((part) => part.getSymbol()?.declarations ?? []);
}

export const isErrorType = memoize((type: ts.Type): boolean =>
  ["name", "message", "stack"].every((name) => nonNullable(type).getProperty(name)),
);

export function isPrimitive(type: ts.Type): boolean {
  return tsutils.unionConstituents(type).every(({ flags }) => (flags & PRIMITIVE) !== 0);
}

/** Whether awaiting a value of this type waits for anything. */
export const isThenableType = memoize((type: ts.Type): boolean =>
  tsutils.unionConstituents(constraintOf(type)).some((part) => part.getProperty("then")),
);

function isNarrowable(type: ts.Type): boolean {
  return (presentPartOf(type).flags & NARROWABLE) !== 0;
}

/** The one member of a union that is not `null` or `undefined`, or else the whole type. */
function presentPartOf(type: ts.Type): ts.Type {
  if (!type.isUnion()) return type;
  const [only, other] = type.types.filter(({ flags }) => (flags & NULLISH) === 0);
  return only && !other ? only : type;
}
