import ts from "typescript";

export interface InstrumentedFunction {
  /** JavaScript statements that refer to `run`, an `Execution`. */
  readonly javascript: string;
  readonly localNames: readonly string[];
}

/**
 * Rewrites one function so that it tells an `Execution` what happens. Branches, loops, jumps and `try` stay as they are
 * written, so the JavaScript engine decides where control goes. No two locals may share a name.
 */
export function instrument(source: string): InstrumentedFunction {
  const file = ts.createSourceFile("function.ts", source, ts.ScriptTarget.Latest, true);
  const declaration = file.statements.find(ts.isFunctionDeclaration);
  if (!declaration?.body) {
    throw new Error(`No function in:\n${source}`);
  }

  const lineAt = (position: number): string => String(file.getLineAndCharacterOfPosition(position).line + 1);
  const siteOf = (node: ts.Node): string => `{ position: ${String(node.end)}, line: ${lineAt(node.getStart())} }`;

  function rewrite(node: ts.Node): string {
    if (ts.isIdentifier(node)) {
      return node.text === "undefined" ? node.text : `run.local("${node.text}")`;
    }
    if (ts.isVariableStatement(node)) {
      return node.declarationList.declarations
        .map(({ name, initializer }) => `${assignment(name, initializer)};`)
        .join("");
    }
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
      return assignment(node.left, node.right);
    }
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.QuestionQuestionEqualsToken) {
      return `(${rewrite(node.left)} ?? ${assignment(node.left, node.right)})`;
    }
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      return operation(node, node.expression, node.arguments?.[0]);
    }
    if (ts.isPropertyAccessExpression(node)) {
      return operation(node, node, undefined);
    }
    if (ts.isAwaitExpression(node)) {
      return `run.await(${siteOf(node)}, ${rewrite(node.expression)})`;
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
      return `for (const _ of run.iterate(${siteOf(node)}, ${rewrite(node.expression)})) ${loopBody(node.statement)}`;
    }
    return withChildrenRewritten(node);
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

  function operation(node: ts.Node, callee: ts.Node, argument: ts.Node | undefined): string {
    const [receiver, name] = ts.isPropertyAccessExpression(callee)
      ? [rewrite(callee.expression) + (callee.questionDotToken ? "?" : ""), callee.name.text]
      : ["run", callee.getText()];
    return `${receiver}.perform(${siteOf(node)}, "${name}", ${argument ? rewrite(argument) : "undefined"})`;
  }

  function loopBody(body: ts.Node): string {
    const names = JSON.stringify(namesDeclaredIn(body));
    return `{
      try { ${rewrite(body)} }
      catch (thrown) { run.leaveLoopBody(${names}, thrown); throw thrown; }
      finally { run.leaveLoopBody(${names}); }
    }`;
  }

  function tryStatement({ tryBlock, catchClause, finallyBlock }: ts.TryStatement): string {
    const lastGuarded = catchClause ?? tryBlock;
    const arrive = `run.arriveAtHandler(thrown, ${String(tryBlock.pos)}, ${String(lastGuarded.end)});`;
    const guarded = catchClause
      ? `try ${rewrite(tryBlock)} catch (thrown) { ${arrive} ${rewrite(catchClause.block)} }`
      : rewrite(tryBlock);
    if (!finallyBlock) {
      return guarded;
    }
    return `
      try { ${guarded} run.completeWith("normal"); }
      catch (thrown) { ${arrive} throw thrown; }
      finally {
        const completion = run.enterFinally();
        try { ${rewrite(finallyBlock)} run.completeWith(completion); }
        finally { run.leaveFinally(); }
      }`;
  }

  const parameters = declaration.parameters.map(
    (node) => `run.assign("${node.name.getText()}", run.argument(${siteOf(node)}, "${node.type?.getText() ?? ""}"));`,
  );
  return { javascript: parameters.join("") + rewrite(declaration.body), localNames: namesDeclaredIn(declaration) };
}

function namesDeclaredIn(node: ts.Node): string[] {
  const names = ts.isVariableDeclaration(node) || ts.isParameter(node) ? [node.name.getText()] : [];
  node.forEachChild((child) => {
    names.push(...namesDeclaredIn(child));
  });
  return names;
}
