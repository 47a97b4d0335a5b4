/** The things that code can do to a value which, going by names alone, might consume it. */
import ts from "typescript";
import { cached } from "../memo.js";
import { DISPOSAL, ITERATION } from "../occurrences.js";
import { type Call, argumentsOf, isAccess, memberOf, receiverOf, unwrap } from "../syntax.js";
import { walk } from "../walk.js";

export type Deed = Manner & {
  readonly name: string;
  /** It is done to this property of the value, as in `body.cancel()`. */
  readonly through?: string | undefined;
};

type Manner =
  /** Iterating it, or binding it with `using`. */
  | { readonly on: "itself" }
  /** Calling its method `name`. */
  | { readonly on: "receiver" }
  /** Calling the method `name` of `this`, while it is in `field`. With `clears`, it is there no longer afterwards. */
  | { readonly on: "fields"; readonly field: string; readonly clears: boolean }
  /** Passing it to `name`: at `index` or at any, and perhaps inside an array or object literal. */
  | { readonly on: "argument"; readonly index: number | undefined; readonly inLiterals: boolean };

export const ITERATING: Deed = { on: "itself", name: ITERATION };
export const USING: Deed = { on: "itself", name: DISPOSAL };

/** A set of deeds, by name. */
export class Deeds {
  readonly all: Deed[] = [];
  readonly #byName = new Map<string, Deed[]>();
  readonly #keys = new Set<string>();

  constructor(deeds: readonly Deed[]) {
    for (const deed of deeds) this.add(deed);
  }

  add(deed: Deed): void {
    const key = Object.values(deed).join();
    if (this.#keys.has(key)) return;
    this.#keys.add(key);
    this.all.push(deed);
    cached(this.#byName, deed.name, () => []).push(deed);
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  named(name: string): readonly Deed[] {
    return this.#byName.get(name) ?? [];
  }
}

/** The expressions to which `site` does `deed`, given that it bears the deed's name. */
export function operandsOf(deed: Deed, site: ts.Expression): ts.Expression[] {
  const operands = directOperandsOf(deed, site);
  if (deed.through === undefined) return operands;
  return operands.flatMap((operand) =>
    isAccess(operand) && memberOf(operand) === deed.through ? unwrap(operand.expression) : [],
  );
}

function directOperandsOf(deed: Deed, site: ts.Expression): ts.Expression[] {
  if (deed.on === "itself") return [unwrap(site)];
  if (deed.on === "argument") {
    const given = argumentsOf(site as Call).filter((_, index) => index === (deed.index ?? index));
    return given.flatMap((argument) => leavesOf(argument, deed.inLiterals));
  }
  const receiver = receiverOf(site as Call);
  return receiver && (deed.on === "receiver" || receiver.kind === ts.SyntaxKind.ThisKeyword) ? [unwrap(receiver)] : [];
}

/** The names, accesses and calls that an argument may be, or hold in its literals. */
export function leavesOf(argument: ts.Expression, inLiterals: boolean): ts.Expression[] {
  const leaves: ts.Expression[] = [];
  walk(argument, (node) => {
    if (ts.isIdentifier(node) || isAccess(node) || ts.isCallExpression(node)) {
      if (!ts.isPropertyAssignment(node.parent) || node.parent.name !== node) leaves.push(node);
      return false;
    }
    if (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node)) return inLiterals;
    if (ts.isBinaryExpression(node)) return YIELDS_AN_OPERAND.test(node.operatorToken.getText());
    return !ts.isFunctionLike(node) && !ts.isTypeNode(node) && !YIELDS_ANOTHER_VALUE.has(node.kind);
  });
  return leaves;
}

const YIELDS_AN_OPERAND = /^((&&|\|\||\?\?)=?|,|=)$/;
const YIELDS_ANOTHER_VALUE = new Set([
  ts.SyntaxKind.TemplateExpression,
  ts.SyntaxKind.NewExpression,
  ts.SyntaxKind.PrefixUnaryExpression,
  ts.SyntaxKind.TypeOfExpression,
]);
