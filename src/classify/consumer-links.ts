/** Links from the name of a call that may consume a value to the functions that may thereby consume one of theirs. */
import ts from "typescript";
import { cached, memoize } from "./memo.js";
import { DEFAULT } from "./name-links.js";
import { leavesOf, survey } from "./survey.js";
import {
  type Call,
  argumentsOf,
  isFunction,
  isFunctionLiteral,
  nameOf,
  receiverOf,
  rootOf,
  unwrap,
  unwrapAwait,
} from "./syntax.js";
import { boundNames } from "./tags.js";

/** A call that may consume its receiver is `.name`, and one that may consume an argument is `name`. */
export const onReceiver = (name: string): string => `.${name}`;
export const ITERATING = "<iterate>";
export const USING = "<using>";

export class ConsumerLinks {
  readonly #calls = new Map<string, Call[]>();
  readonly #operands = new Map<string, ts.Expression[]>([
    [ITERATING, []],
    [USING, []],
  ]);
  readonly #followers = new Map<string, readonly string[]>();

  constructor(code: readonly ts.Node[]) {
    for (const { calls, iterated, disposed } of code.map(survey)) {
      for (const { name, call } of calls) cached(this.#calls, name, () => []).push(call);
      for (const operand of iterated)
        if (ts.isIdentifier(unwrap(operand))) this.#operands.get(ITERATING)?.push(operand);
      for (const operand of disposed) this.#operands.get(USING)?.push(operand);
    }
  }

  /** Every name that `followersOf` can answer for. */
  get actions(): string[] {
    return [ITERATING, USING, ...[...this.#calls.keys()].flatMap((name) => [name, onReceiver(name)])];
  }

  /** Worked out on demand, since few of a program's calls ever turn out to consume. */
  followersOf(action: string): readonly string[] {
    const isOnReceiver = action.startsWith(".");
    const calls = this.#calls.get(isOnReceiver ? action.slice(1) : action);
    if (!calls && !this.#operands.has(action)) return [];
    return cached(this.#followers, action, () => {
      const operandsOf = (call: Call): ts.Expression | ts.Expression[] =>
        isOnReceiver ? (receiverOf(call) ?? []) : argumentsOf(call).flatMap(leavesOf);
      return (this.#operands.get(action) ?? calls?.flatMap(operandsOf) ?? []).flatMap(takerOf);
    });
  }
}

/** The call that gives a function the value which `operand` is reached from, as a parameter or as `this`. */
function takerOf(operand: ts.Expression): string | [] {
  let root = rootOf(operand);
  for (let scope = operand.parent; !ts.isSourceFile(scope); scope = scope.parent) {
    if (ts.isBlock(scope)) root = throughLocals(scope, root);
    if (!isFunction(scope)) continue;
    const name = nameOf(ts.isConstructorDeclaration(scope) || isFunctionLiteral(scope) ? scope.parent : scope);
    if (root.kind === ts.SyntaxKind.ThisKeyword && name !== undefined && !ts.isVariableDeclaration(scope.parent))
      return onReceiver(name);
    const { text } = root as Partial<ts.Identifier>;
    const parameter = scope.parameters.find((candidate) => boundNames(candidate).includes(text ?? ""));
    if (parameter)
      return isPlainData(parameter.type) ? [] : (name ?? (ts.isCallExpression(scope.parent) ? [] : DEFAULT));
  }
  return [];
}

function throughLocals(block: ts.Block, start: ts.Expression): ts.Expression {
  for (let root = start; ;) {
    const value = ts.isIdentifier(root) ? initialRootsIn(block).get(root.text) : undefined;
    if (!value || value.pos >= root.pos) return root;
    root = value;
  }
}

/** The start of the chain that each of a block's variables is initialised from. */
const initialRootsIn = memoize((block: ts.Block): ReadonlyMap<string, ts.Expression> => {
  const declarations = block.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  return new Map(
    declarations.flatMap((declaration) => {
      const root = declaration.initializer && rootOf(unwrapAwait(declaration.initializer));
      return root ? boundNames(declaration).map((name) => [name, root] as const) : [];
    }),
  );
});

/** Whether an annotation plainly names text, a truth value, or an array of them. */
function isPlainData(type: ts.TypeNode | undefined): boolean {
  if (type && ts.isArrayTypeNode(type)) return isPlainData(type.elementType);
  return type?.kind === ts.SyntaxKind.StringKeyword || type?.kind === ts.SyntaxKind.BooleanKeyword;
}
