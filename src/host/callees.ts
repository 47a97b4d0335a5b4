/** What a call calls. */
import ts from "typescript";
import type { Specifier } from "../contracts/format.js";
import { assertions } from "../contracts/names.js";
import { type StandardRole, standardFunctions } from "../contracts/standard-library.js";
import { type Table, fact, query } from "../query/table.js";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import type { Declarations } from "./declarations.js";
import { type Matcher, type Named, SpecifierIndex, named } from "./specifiers.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  calleeOf,
  functionNamedBy,
  isFunction,
  isFunctionLiteral,
  isPrivate,
  lastNameOf,
  nameOf,
  nameOfCallee,
  parametersOf,
  unwrap,
} from "./syntax.js";
import { hasTags } from "./tags.js";
import { type Types, isPrimitive, nonNullable } from "./types.js";
import { someNode } from "./walk.js";

const ROLES = new SpecifierIndex(Object.keys(standardFunctions) as StandardRole[], (role) => standardFunctions[role]);

/** A function, as far as its name and its type show it. All calls of it share one. */
interface Callee {
  /** Every overload. Listing them is cheap, while choosing one means type-checking the arguments. */
  readonly signatures: readonly ts.Signature[];
  readonly declarations: readonly ts.Node[];
  readonly body: FunctionNode | undefined;
  readonly names: readonly Named[];
  readonly roles: readonly StandardRole[];
}

export class Callees {
  constructor(
    readonly queries: Table,
    private readonly checker: ts.TypeChecker,
    private readonly types: Types,
    private readonly matcher: Matcher,
    private readonly declarations: Declarations,
  ) {}

  signaturesOf(call: Call): readonly ts.Signature[] {
    return this.#calleeOf(call).signatures;
  }

  /** The declaration of the overload that is called. */
  declarationOf(call: Call): ts.SignatureDeclaration | undefined {
    const signatures = this.signaturesOf(call);
    const signature = signatures.length > 1 ? this.#chosenSignature(call) : signatures[0];
    const declaration = signature?.declaration;
    return declaration && !ts.isJSDocSignature(declaration) ? declaration : undefined;
  }

  readonly #chosenSignature = fact(this, (call: Call) => this.checker.getResolvedSignature(call));

  /** The body of the callee, if the program has its source. */
  bodyOf(call: Call): FunctionNode | undefined {
    return this.#calleeOf(call).body;
  }

  /** The function that `expression` is, or is the name of. */
  functionAt(expression: ts.Expression): FunctionNode | undefined {
    const value = unwrap(expression);
    if (isFunctionLiteral(value)) return value;
    return ts.isIdentifier(value) ? this.declarations.at(value).map(implementationOf).find(Boolean) : undefined;
  }

  /** The declarations whose tags apply to a call: the overload, its implementation, and what they override. */
  documentationOf(call: Call): readonly ts.Node[] {
    return this.#sharedDocumentation(this.#calleeOf(call)) ?? this.#chosenDeclarations(call);
  }

  /** The documentation that all calls of `callee` share, if no overload has a tag. It saves choosing an overload. */
  readonly #sharedDocumentation = fact(this, (callee: Callee): readonly ts.Node[] | undefined => {
    const overloads = callee.signatures.flatMap(({ declaration }) => declaration ?? []);
    const isTagged = overloads.some((overload) => hasTags(overload.getSourceFile()));
    return isTagged ? undefined : this.#declarationsAround(callee, overloads[0]);
  });

  readonly #chosenDeclarations = fact(this, (call: Call) =>
    this.#declarationsAround(this.#calleeOf(call), this.declarationOf(call)),
  );

  /** What the overload that is called returns by its declaration, before any type argument is filled in. */
  declaredResultOf(call: Call): ts.Type | undefined {
    const declaration = this.declarationOf(call);
    return declaration && this.types.returnedBy(declaration);
  }

  /** The type of a call. The arguments are type-checked only if it depends on the overload or on type arguments. */
  resultTypeOf(call: Call): ts.Type {
    const callee = this.#calleeOf(call);
    const fixed = this.#fixedResultOf(callee);
    if (fixed) return fixed;
    const chosen = callee.signatures.length > 0 && !ts.isOptionalChain(call) && this.#chosenSignature(call);
    return chosen ? this.types.resultOf(chosen) : this.types.exactAt(call);
  }

  readonly #fixedResultOf = fact(this, ({ signatures }: Callee): ts.Type | undefined => {
    const first = signatures[0] && this.types.resultOf(signatures[0]);
    const isFixed = (signature: ts.Signature): boolean =>
      this.types.resultOf(signature) === first && (isPrimitive(first) || !hasGenericResult(signature));
    return signatures.every(isFixed) ? first : undefined;
  });

  /** The parameter that takes argument `index`, in each declaration that documents the call. */
  parametersAt(call: Call, index: number): ts.ParameterDeclaration[] {
    if (argumentsOf(call).slice(0, index).some(ts.isSpreadElement)) return [];
    return this.#chosenDeclarations(call).flatMap((node) =>
      ts.isFunctionLike(node) ? (parameterAt(node, index) ?? []) : [],
    );
  }

  /** A declaration, with the overloads that it implements and the members of base types that it overrides. */
  readonly withOverridden = fact(this, (declaration: ts.Node): readonly ts.Node[] => {
    const owner = declaration.parent;
    const name = nameOf(declaration);
    if (name === undefined || !(ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner))) return [declaration];
    const inherited = this.declarations
      .ancestorsOf(owner)
      .flatMap((base): readonly ts.Node[] =>
        ts.isClassLike(base) || ts.isInterfaceDeclaration(base) ? base.members : [],
      )
      .filter((member) => nameOf(member) === name);
    return [declaration, ...inherited];
  });

  matches(call: Call, specifiers: readonly Specifier[]): boolean {
    return specifiers.length > 0 && this.matcher.matches(this.#calleeOf(call).names, specifiers);
  }

  /** The items of `index` that name the callee. */
  lookUp<Item>(call: Call, index: SpecifierIndex<Item>): Item[] {
    return index.matching(this.matcher, this.#calleeOf(call).names);
  }

  isDeclaredIn(call: Call, packages: readonly Specifier[]): boolean {
    return this.#calleeOf(call).names.some(({ declaration }) =>
      packages.some((specifier) => this.matcher.isFrom(declaration, specifier)),
    );
  }

  /** Whether the callee is a function of the standard library with one of these roles. */
  hasRole(call: Call, ...roles: StandardRole[]): boolean {
    return this.#calleeOf(call).roles.some((role) => roles.includes(role));
  }

  /** Whether the callee is a type guard or an assertion, as declared or as the compiler infers. */
  narrows(call: Call): boolean {
    const [signature] = this.signaturesOf(call);
    return signature !== undefined && this.#predicateOf(signature) !== undefined;
  }

  readonly #predicateOf = fact(this, (own: ts.Signature) => this.checker.getTypePredicateOfSignature(own));

  /** Whether the analysis has a model of the callee. */
  isStandard(call: Call): boolean {
    return this.#calleeOf(call).roles.length > 0;
  }

  /** Whether the callee only inspects its arguments, as `console.log` and `expect` do. */
  onlyLooks(call: Call): boolean {
    return nameOfCallee(call) === assertions.expectation || this.hasRole(call, "look");
  }

  #declarationsAround({ body, declarations }: Callee, overload: ts.Node | undefined): ts.Node[] {
    const own = [overload, body, ...declarations]
      .filter((node) => node !== undefined)
      .filter((node, _, all) => !isOtherOverload(node, all));
    return [...new Set(own.flatMap((declaration) => this.withOverridden(declaration)))];
  }

  readonly #calleeOf = fact(this, (call: Call): Callee => {
    const type = nonNullable(this.types.of(ts.isTaggedTemplateExpression(call) ? call.tag : call.expression));
    const callee = calleeOf(call);
    const form = ts.isNewExpression(call) ? "new" : callee.kind === ts.SyntaxKind.SuperKeyword ? "super" : "call";
    return Callees.#describe(this, form, type, this.#symbolOf(callee));
  });

  /**
   * The callee has the names of its signature's declaration, which sees through `const open = fs.openSync`, and those
   * of its symbol, which names a property whose type is a function.
   */
  static readonly #describe = query(
    ({ matcher, types }: Callees, form: "call" | "new" | "super", type: ts.Type, symbol?: ts.Symbol): Callee => {
      const declarations: readonly ts.Node[] = symbol?.declarations ?? [];
      const signatures = form === "call" ? types.signaturesOf(type) : type.getConstructSignatures();
      const first = signatures[0]?.declaration;
      const all = first ? [first, ...declarations.filter((declaration) => declaration !== first)] : declarations;
      const names = all.map(form === "new" ? namedConstructor : named);
      const body = all.map(implementationOf).find(Boolean);
      return { signatures, declarations, body, names, roles: ROLES.matching(matcher, names) };
    },
  );

  #symbolOf(callee: ts.Expression): ts.Symbol | undefined {
    if (ts.isIdentifier(callee) || ts.isPropertyAccessExpression(callee)) return this.declarations.symbolAt(callee);
    const name = lastNameOf(callee);
    if (name === undefined || !ts.isElementAccessExpression(callee)) return undefined;
    return this.types.memberOf(this.types.presentAt(callee.expression), name);
  }
}

/** Whether the result may depend on the signature's own type parameters. That of `on<E>(event: E): this` does not. */
function hasGenericResult({ declaration, typeParameters = [] }: ts.Signature): boolean {
  const names = typeParameters.map(({ symbol }) => symbol.name);
  const isOpen = (node: ts.Node): boolean =>
    ts.isTypeQueryNode(node) || (ts.isIdentifier(node) && names.includes(node.text));
  return names.length > 0 && (!declaration?.type || someNode(declaration.type, isOpen));
}

const namedConstructor = memoize((declaration: ts.Node): Named => {
  const { names } = named(ts.isConstructorDeclaration(declaration) ? declaration.parent : declaration);
  return { declaration, names: names.flatMap((name) => [`new ${name}`, ...(name === "*" ? [name] : [])]) };
});

export function parameterAt(declaration: ts.SignatureDeclaration, index: number): ts.ParameterDeclaration | undefined {
  const parameters = parametersOf(declaration);
  const last = parameters.at(-1);
  return parameters[index] ?? (last?.dotDotDotToken ? last : undefined);
}

/** The body behind a declaration, which may be an overload or a name for a function literal. */
export function implementationOf(declaration: ts.Node): FunctionNode | undefined {
  if (isFunction(declaration))
    return isPlaceholder(declaration) || ts.isAccessor(declaration) ? undefined : declaration;
  if (ts.isPropertyDeclaration(declaration) || ts.isPropertyAssignment(declaration)) {
    const value = declaration.initializer && unwrap(declaration.initializer);
    return value && isFunctionLiteral(value) ? value : undefined;
  }
  const isOverload = ts.isFunctionLike(declaration) && !declaration.getSourceFile().isDeclarationFile;
  return isOverload ? overloadsOf(declaration).find(isFunction) : functionNamedBy(declaration);
}

/** The declarations of one function or method, its implementation included. */
export function overloadsOf(declaration: ts.Node): readonly ts.Node[] {
  return siblingsByName(declaration.parent).get(overloadKey(declaration)) ?? [declaration];
}

const overloadKey = (node: ts.Node): string => `${String(node.kind)} ${nameOf(node) ?? ""}`;

const siblingsByName = memoize((parent: ts.Node) => {
  const siblings = new Map<string, ts.Node[]>();
  parent.forEachChild((child) => {
    const canOverload =
      ts.isFunctionDeclaration(child) || ts.isMethodDeclaration(child) || ts.isConstructorDeclaration(child);
    if (canOverload) record(siblings, overloadKey(child), child);
  });
  return siblings;
});

/** Whether `node` is an overload other than the chosen one. Its tags say nothing about the call. */
function isOtherOverload(node: ts.Node, [chosen]: readonly ts.Node[]): boolean {
  return node !== chosen && node.kind === chosen?.kind && node.parent === chosen.parent && !isFunction(node);
}

/** Whether a method does nothing, or only throws. It is there to be overridden, so its body says nothing of a call. */
function isPlaceholder(method: FunctionNode): boolean {
  const isOverridable = ts.isMethodDeclaration(method) && ts.isClassLike(method.parent) && !isPrivate(method);
  if (!isOverridable || !ts.isBlock(method.body)) return false;
  const isThisKeyword = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.ThisKeyword;
  const isStub = (statement: ts.Node): boolean => ts.isThrowStatement(statement) && !someNode(statement, isThisKeyword);
  return method.body.statements.every(isStub);
}
