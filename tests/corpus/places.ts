// Where code shows that it means to release a value. Only syntax is read, so what the rules track has no say.
import ts from "typescript";

export interface Place {
  /** How the value is released, with `x` for its name: `x()`, `x.close()`, `clearTimeout(x)`. */
  readonly kind: string;
  readonly acquire: ts.VariableStatement;
  readonly tryStatement: ts.TryStatement;
  readonly releases: readonly ts.CallExpression[];
}

const releasingMethod =
  /^(close|destroy|disconnect|dispose|end|free|kill|release|rollback|shutdown|stop|terminate|unlock|unsubscribe)([A-Z]|$)/;
const releasingFunction = /^(clear(Immediate|Interval|Timeout)|(close|dispose|free|release|revoke|rm)([A-Z]\w*)?)$/;

/**
 * The locals that a call initialises and the `finally` of a later `try` in the same block releases. A function gives
 * only its first, so that one planted fault cannot be the cause of another's report.
 */
export function findPlaces(file: ts.SourceFile): Place[] {
  const places = new Map<ts.Node, Place>();
  const visit = (node: ts.Node, owner: ts.Node): void => {
    const place = ts.isTryStatement(node) && !places.has(owner) && placeAt(node);
    if (place) places.set(owner, place);
    node.forEachChild((child) => {
      visit(child, ts.isFunctionLike(node) ? node : owner);
    });
  };
  visit(file, file);
  // What a module holds at its top level lasts as long as the process.
  places.delete(file);
  return [...places.values()];
}

function placeAt(tryStatement: ts.TryStatement): Place | undefined {
  const { parent, finallyBlock } = tryStatement;
  if (!finallyBlock || !ts.isBlock(parent)) return undefined;
  const calls = callsIn(finallyBlock);
  for (const acquire of parent.statements.filter(ts.isVariableStatement)) {
    if (acquire.pos > tryStatement.pos) break;
    for (const { name, initializer } of acquire.declarationList.declarations) {
      if (!ts.isIdentifier(name) || !initializer || !isCall(initializer)) continue;
      const releases = calls.filter((call) => kindOfRelease(call, name.text));
      const kind = releases.map((call) => kindOfRelease(call, name.text)).at(-1);
      if (kind) return { kind, acquire, tryStatement, releases };
    }
  }
  return undefined;
}

function isCall(node: ts.Expression): boolean {
  if (ts.isAwaitExpression(node) || ts.isParenthesizedExpression(node) || ts.isAssertionExpression(node)) {
    return isCall(node.expression);
  }
  return ts.isCallOrNewExpression(node);
}

function callsIn(node: ts.Node, found: ts.CallExpression[] = []): ts.CallExpression[] {
  if (ts.isFunctionLike(node)) return found;
  if (ts.isCallExpression(node)) found.push(node);
  node.forEachChild((child) => void callsIn(child, found));
  return found;
}

function kindOfRelease(call: ts.CallExpression, local: string): string | undefined {
  const isLocal = (node: ts.Node | undefined) => node !== undefined && ts.isIdentifier(node) && node.text === local;
  const callee = call.expression;
  if (isLocal(callee)) return call.arguments.length === 0 ? "x()" : undefined;
  const isMethod = ts.isPropertyAccessExpression(callee);
  const name = isMethod ? callee.name.text : callee.getText();
  if (isMethod && isLocal(callee.expression)) return releasingMethod.test(name) ? `x.${name}()` : undefined;
  return isLocal(call.arguments[0]) && releasingFunction.test(name) ? `${name}(x)` : undefined;
}
