import ts from "typescript";
import type { FunctionFacts, Site } from "./values.js";

export interface InstrumentedFunction {
  /** JavaScript statements that refer to `run`, an `Execution`, `facts` and `sites`. They return the function's `Closure`. */
  readonly javascript: string;
  readonly facts: readonly FunctionFacts[];
  readonly sites: readonly Site[];
  readonly callbacks: readonly Callback[];
}

/** Where a function inside the function under test stands. */
export interface Callback {
  readonly start: number;
  readonly firstLine: number;
  readonly lastLine: number;
  /** The line that calls it or passes it on. Absent for one that is written out in a chain. */
  readonly usedOnLine: number | undefined;
}

type FunctionNode = ts.FunctionDeclaration | ts.ArrowFunction;

/** Objects of the vocabulary and of the language, whose members are words of their own. */
const namespaces = new Set(["JSON", "Promise", "drawer", "holder", "shelf"]);
const chainMethods = new Set(["then", "catch", "finally"]);

/**
 * Rewrites a function, and the helpers after it, so that it tells an `Execution` what happens. Branches, loops, jumps and `try` stay as they are
 * written, so the JavaScript engine decides where control goes. No two locals may share a name.
 */
export function instrument(source: string): InstrumentedFunction {
  const file = ts.createSourceFile("function.ts", source, ts.ScriptTarget.Latest, true);
  const [declaration, ...helpers] = file.statements.filter(ts.isFunctionDeclaration);
  if (!declaration) {
    throw new Error(`No function in:\n${source}`);
  }

  const lineAt = (position: number): number => file.getLineAndCharacterOfPosition(position).line + 1;
  const site = (node: ts.Node): Site => ({
    position: node.end,
    line: lineAt(node.getStart()),
    region: regionOf(node),
    isWaitedFor: ts.isAwaitExpression(node.parent) || isChainMethod(node.parent),
  });
  const sites: Site[] = [];
  const siteOf = (node: ts.Node): string => `sites[${String(sites.push(site(node)) - 1)}]`;
  const facts: FunctionFacts[] = [];

  function rewrite(node: ts.Node): string {
    if (ts.isIdentifier(node)) {
      return node.text === "undefined" ? node.text : `run.local("${node.text}")`;
    }
    if (ts.isArrowFunction(node)) {
      return closure(node);
    }
    if (ts.isFunctionDeclaration(node) && node.name) {
      return `run.assign("${node.name.text}", ${closure(node)});`;
    }
    if (ts.isBlock(node)) {
      return `{ ${statements(node.statements)} }`;
    }
    if (ts.isAsExpression(node)) {
      return rewrite(node.expression);
    }
    if (ts.isArrayLiteralExpression(node)) {
      return `run.collect([${node.elements.map(rewrite).join()}])`;
    }
    if (ts.isObjectLiteralExpression(node)) {
      const values = node.properties.filter(ts.isPropertyAssignment).map(({ initializer }) => rewrite(initializer));
      return `run.collect([${values.join()}])`;
    }
    if (ts.isElementAccessExpression(node)) {
      return `${rewrite(node.expression)}.perform(${siteOf(node)}, "at", ${rewrite(node.argumentExpression)})`;
    }
    if (ts.isVariableStatement(node)) {
      return node.declarationList.declarations
        .map(({ name, initializer }) => `${assignment(name, initializer)};`)
        .join("");
    }
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
      return ts.isIdentifier(node.left) ? assignment(node.left, node.right) : operation(node, node.left, [node.right]);
    }
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.QuestionQuestionEqualsToken) {
      return `(${rewrite(node.left)} ?? ${assignment(node.left, node.right)})`;
    }
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      return operation(node, node.expression, node.arguments ?? []);
    }
    if (ts.isPropertyAccessExpression(node)) {
      return operation(node, node, []);
    }
    if (ts.isAwaitExpression(node)) {
      return `run.await(run.suspendOn(${rewrite(node.expression)}), yield ${String(node.end)})`;
    }
    if (ts.isExpressionStatement(node)) {
      return `run.discard(${rewrite(node.expression)});`;
    }
    if (ts.isReturnStatement(node)) {
      return `return run.return(${siteOf(node)}, ${node.expression ? rewrite(node.expression) : "undefined"});`;
    }
    if (ts.isThrowStatement(node)) {
      return `throw run.exception(${rewrite(node.expression)});`;
    }
    if (ts.isBreakOrContinueStatement(node)) {
      return `{ run.completeWith("${node.getText()}"); ${node.getText()} }`;
    }
    if (ts.isLabeledStatement(node)) {
      return `${node.label.text}: ${rewrite(node.statement)}`;
    }
    if (ts.isTryStatement(node)) {
      return tryStatement(node);
    }
    if (ts.isForOfStatement(node)) {
      const [name = ""] = namesDeclaredIn(node.initializer);
      const items = `run.iterate(${siteOf(node)}, ${rewrite(node.expression)})`;
      return `for (const item of ${items}) { run.assign("${name}", item); ${loopBody(node.statement)} }`;
    }
    return withChildrenRewritten(node);
  }

  /** A `using` declaration closes its channel after the statements that follow it. */
  function statements(list: readonly ts.Statement[]): string {
    const using = list.filter(ts.isVariableStatement).find((node) => node.declarationList.flags & ts.NodeFlags.Using);
    if (!using) {
      return list.map(rewrite).join("\n");
    }
    const count = list.indexOf(using) + 1;
    const [name = ""] = namesDeclaredIn(using);
    return `${list.slice(0, count).map(rewrite).join("\n")}
      try { ${statements(list.slice(count))} } finally { run.local("${name}")?.perform(${siteOf(using)}, "close"); }`;
  }

  function closure(node: FunctionNode): string {
    const { body } = node;
    if (!body) {
      throw new Error(`A function has no body in:\n${source}`);
    }
    const isAsync = (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async) !== 0;
    const index = facts.length;
    facts.push({
      start: node.getStart(),
      end: node.end,
      isHelper: helpers.some((helper) => helper === node),
      isAsync,
      hasOwnThrow: hasOwnThrow(body),
      parameters: node.parameters.map((parameter) => ({
        name: parameter.name.getText(),
        type: ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "borrows")
          ? "Borrowed<Channel>"
          : (parameter.type?.getText() ?? ""),
        site: site(parameter),
      })),
      declaredNames: namesDeclaredIn(node),
      mentionedNames: new Set(descendants(node, ts.isIdentifier).map(({ text }) => text)),
    });
    const code = ts.isBlock(body) ? rewrite(body) : `{ return ${rewrite(body)}; }`;
    return `run.closure(facts[${String(index)}], function${isAsync ? "*" : ""} () ${code})`;
  }

  function withChildrenRewritten(node: ts.Node): string {
    const body = ts.isIterationStatement(node, false) ? node.statement : undefined;
    let text = "";
    let copiedUpTo = node.getStart();
    node.forEachChild((child) => {
      const isDiscarded = ts.isForStatement(node) && child !== node.condition && ts.isExpression(child);
      const rewritten = child === body ? loopBody(child) : rewrite(child);
      text += source.slice(copiedUpTo, child.getStart()) + (isDiscarded ? `run.discard(${rewritten})` : rewritten);
      copiedUpTo = child.end;
    });
    return text + source.slice(copiedUpTo, node.end);
  }

  function assignment(target: ts.Node, value: ts.Node | undefined): string {
    return `run.assign("${target.getText()}", ${value ? rewrite(value) : "undefined"})`;
  }

  function operation(node: ts.Node, callee: ts.Node, operands: readonly ts.Node[]): string {
    const list = operands.map(rewrite).join();
    if (ts.isParenthesizedExpression(callee)) {
      return `run.call(${siteOf(node)}, ${rewrite(callee)}, [${list}])`;
    }
    const [receiver, name] =
      ts.isPropertyAccessExpression(callee) && !namespaces.has(callee.expression.getText())
        ? [rewrite(callee.expression) + (callee.questionDotToken ? "?" : ""), callee.name.text]
        : ["run", callee.getText()];
    return `${receiver}.perform(${siteOf(node)}, "${name}", ${list})`;
  }

  function loopBody(body: ts.Node): string {
    const names = JSON.stringify(namesDeclaredIn(body));
    return `{
      try { ${rewrite(body)} }
      catch (thrown) { run.leaveScope(${names}, thrown); throw thrown; }
      finally { run.leaveScope(${names}); }
    }`;
  }

  function tryStatement({ tryBlock, catchClause, finallyBlock }: ts.TryStatement): string {
    const arrive = (lastGuarded: ts.Node): string =>
      `run.arriveAtHandler(thrown, ${String(tryBlock.pos)}, ${String(lastGuarded.end)});`;
    const guarded = catchClause
      ? `try ${rewrite(tryBlock)} catch (thrown) { ${arrive(tryBlock)} ${rewrite(catchClause.block)} }`
      : rewrite(tryBlock);
    if (!finallyBlock) {
      return guarded;
    }
    return `
      try { ${guarded} run.completeWith("normal"); }
      catch (thrown) { ${arrive(catchClause ?? tryBlock)} throw thrown; }
      finally {
        const completion = run.enterFinally();
        try { ${rewrite(finallyBlock)} run.completeWith(completion); }
        finally { run.leaveFinally(); }
      }`;
  }

  const declarations = helpers.map((helper) => `run.declareHelper("${helper.name?.text ?? ""}", ${closure(helper)});`);
  const callbacks = descendants(declaration, isFunction).map((node) => {
    const use = useOf(node, declaration);
    const start = node.getStart();
    return { start, firstLine: lineAt(start), lastLine: lineAt(node.end), usedOnLine: use && lineAt(use.getStart()) };
  });
  return { javascript: `${declarations.join("")} return ${closure(declaration)};`, facts, sites, callbacks };
}

function useOf(callback: FunctionNode, root: ts.Node): ts.Node | undefined {
  const { parent } = callback;
  const name = ts.isVariableDeclaration(parent) ? parent.name : callback.name;
  if (name) {
    return descendants(root, ts.isIdentifier).find((other) => other !== name && other.text === name.getText());
  }
  const callee = ts.isCallExpression(parent) ? parent.expression : parent;
  return isChainMethod(callee) ? undefined : callback;
}

function isChainMethod(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node) && chainMethods.has(node.name.text);
}

function regionOf(node: ts.Node): number {
  const isRegion = ({ parent }: ts.Node): boolean =>
    isFunction(parent) || ts.isTryStatement(parent) || ts.isIterationStatement(parent, false);
  return ts.findAncestor(node, isRegion)?.pos ?? 0;
}

function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionDeclaration(node) || ts.isArrowFunction(node);
}

function hasOwnThrow(node: ts.Node): boolean {
  return ts.isThrowStatement(node) || (!isFunction(node) && node.forEachChild(hasOwnThrow) === true);
}

function namesDeclaredIn(root: ts.Node): string[] {
  const isDeclaration = (node: ts.Node): node is ts.NamedDeclaration =>
    ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isFunctionDeclaration(node);
  return descendants(root, isDeclaration).flatMap(({ name }) => name?.getText() ?? []);
}

function descendants<T extends ts.Node>(root: ts.Node, matches: (node: ts.Node) => node is T): T[] {
  const found: T[] = [];
  root.forEachChild(function visit(node) {
    if (matches(node)) {
      found.push(node);
    }
    node.forEachChild(visit);
  });
  return found;
}
