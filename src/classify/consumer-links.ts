/** Links from the name of a call that may consume a value to the functions that may thereby consume one of theirs. */
import ts from "typescript";
import { cached, memoize } from "./memo.js";
import { DEFAULT, outermostNamesIn, typeNamesIn } from "./name-links.js";
import { leavesOf, survey } from "./survey.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  hasModifier,
  isAccess,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  nameOf,
  receiverOf,
  rootOf,
  unwrap,
  unwrapAwait,
} from "./syntax.js";
import { boundNames } from "./tags.js";

/** A call that may consume an argument is `name`, its receiver `.name`, and a field of `this` `this.name`. */
export const onReceiver = (name: string): string => `.${name}`;
export const onFields = (name: string): string => `this.${name}`;
export const ITERATING = "<iterate>";
export const USING = "<using>";
/** The evidence of a parameter that may be given a value whose type says nothing. */
export const NUMBER = "<number>";

export interface Taker {
  /** The call that gives a function the value. */
  readonly action: string;
  /** The value is tracked only if one of these types or properties is. Nothing where that cannot be told. */
  readonly evidence: readonly string[] | undefined;
}

export class ConsumerLinks {
  /** What is done in this code that `takersVia` can answer for. */
  readonly actions = new Map<string, (Call | ts.Expression)[]>();
  readonly #takers = new Map<string, readonly Taker[]>();

  constructor(sections: readonly ts.Node[]) {
    const note = (action: string, site: Call | ts.Expression): void =>
      void cached(this.actions, action, () => []).push(site);
    for (const { calls, iterated, disposed } of sections.map(survey)) {
      for (const { name, call } of calls) {
        if (argumentsOf(call).length > 0) note(name, call);
        const receiver = receiverOf(call);
        if (receiver) note(onReceiver(name), call);
        if (receiver?.kind === ts.SyntaxKind.ThisKeyword) note(onFields(name), call);
      }
      for (const operand of iterated) if (ts.isIdentifier(unwrap(operand))) note(ITERATING, operand);
      for (const operand of disposed) note(USING, operand);
    }
  }

  /** Worked out on demand, since few of a program's calls ever turn out to consume. */
  takersVia(action: string): readonly Taker[] {
    const operandsAt = (site: ts.Expression): ts.Expression | ts.Expression[] => {
      if (action === ITERATING || action === USING) return site;
      return action.includes(".") ? (receiverOf(site as Call) ?? []) : argumentsOf(site as Call).flatMap(leavesOf);
    };
    return cached(this.#takers, action, () =>
      (this.actions.get(action) ?? [])
        .flatMap(operandsAt)
        .flatMap((operand) => takerOf(operand, action.startsWith(onFields("")))),
    );
  }
}

/** The function whose parameter, or whose `this`, `operand` is reached from. */
function takerOf(operand: ts.Expression, isAboutFields: boolean): Taker | [] {
  let value = unwrapAwait(operand);
  for (let scope = operand.parent; !ts.isSourceFile(scope); scope = scope.parent) {
    if (ts.isBlock(scope)) value = throughLocals(scope, value);
    if (!isFunction(scope)) continue;
    const root = rootOf(value);
    const name = calledAs(scope);
    const properties = propertiesOn(value);
    if (root.kind === ts.SyntaxKind.ThisKeyword) {
      if (ts.isArrowFunction(scope) && !ts.isPropertyDeclaration(scope.parent)) continue;
      if (name === undefined) return [];
      if (isAboutFields) return { action: onFields(name), evidence: undefined };
      const owner = ts.findAncestor(scope, ts.isClassLike)?.name?.text ?? DEFAULT;
      return properties.length > 0
        ? { action: onFields(name), evidence: properties }
        : { action: onReceiver(name), evidence: [owner] };
    }
    const text = ts.isIdentifier(root) ? root.text : "";
    const parameter = scope.parameters.find((candidate) => boundNames(candidate).includes(text));
    if (!parameter) continue;
    const isWhole = properties.length === 0 && ts.isIdentifier(parameter.name);
    return name === undefined
      ? []
      : {
          action: name,
          evidence: isWhole ? writtenTypesOf(parameter, scope) : [text, ...properties, ...typeNamesIn(parameter.type)],
        };
  }
  return [];
}

function calledAs(code: FunctionNode): string | undefined {
  const isDefault =
    ts.isExportAssignment(code.parent) || (!code.name && hasModifier(code, ts.SyntaxKind.DefaultKeyword));
  return isDefault
    ? DEFAULT
    : nameOf(ts.isConstructorDeclaration(code) || isFunctionLiteral(code) ? code.parent : code);
}

function propertiesOn(chain: ts.Expression): string[] {
  const names: string[] = [];
  for (let link = chain; isAccess(link) || ts.isCallExpression(link); link = unwrap(link.expression)) {
    const isMethod = ts.isCallExpression(link.parent) && link.parent.expression === link;
    if (isAccess(link) && !isMethod) names.push(lastNameOf(link) ?? "");
  }
  return names;
}

const WIDE_TYPES = new Set([
  ts.SyntaxKind.AnyKeyword,
  ts.SyntaxKind.UnknownKeyword,
  ts.SyntaxKind.TypeLiteral,
  ts.SyntaxKind.IndexedAccessType,
]);

const DERIVED_TYPES = new Set(["ReturnType", "Awaited", "InstanceType", "NonNullable", "Pick", "Omit"]);

/** Nothing for a parameter that any tracked value might fit. */
function writtenTypesOf({ type }: ts.ParameterDeclaration, code: FunctionNode): string[] | undefined {
  if (!type || (ts.isUnionTypeNode(type) ? type.types : [type]).some(({ kind }) => WIDE_TYPES.has(kind)))
    return undefined;
  const names =
    type.kind === ts.SyntaxKind.NumberKeyword
      ? [NUMBER]
      : outermostNamesIn(ts.isArrayTypeNode(type) ? type.elementType : type);
  const isGeneric = !ts.isArrayTypeNode(type) && code.typeParameters?.some(({ name }) => names.includes(name.text));
  return isGeneric || names.some((name) => DERIVED_TYPES.has(name)) ? undefined : names;
}

function throughLocals(block: ts.Block, start: ts.Expression): ts.Expression {
  for (let value = start; ;) {
    const root = rootOf(value);
    const earlier = ts.isIdentifier(root) ? initialisersIn(block).get(root.text) : undefined;
    if (!earlier || earlier.pos >= root.pos) return value;
    value = earlier;
  }
}

const initialisersIn = memoize((block: ts.Block): ReadonlyMap<string, ts.Expression> => {
  const declarations = block.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  return new Map(
    declarations.flatMap((declaration) => {
      const value = declaration.initializer && unwrapAwait(declaration.initializer);
      return value ? boundNames(declaration).map((name) => [name, value] as const) : [];
    }),
  );
});
