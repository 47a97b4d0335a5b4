/** Lowers statements. */
import ts from "typescript";
import { hasModifier } from "../host/syntax.js";
import type { Node } from "../ir/graph.js";
import { bindPattern, lowerDeclarations } from "./bindings.js";
import { lowerCases, lowerCondition } from "./conditions.js";
import { flowInto, lowerClass, lowerDiscarded, lowerExpression } from "./expressions.js";
import { armsOf } from "./inline.js";
import { lowerLoop } from "./loops.js";
import type { Lowering } from "./lowering.js";

export function lowerStatements(lowering: Lowering, statements: readonly ts.Statement[]): void {
  for (const statement of statements) lowerStatement(lowering, statement);
}

export function lowerStatement(lowering: Lowering, statement: ts.Statement): void {
  if (!lowering.builder.current) return;
  lowering.builder.nested(() => {
    lowerReachable(lowering, statement);
  });
}

function lowerReachable(lowering: Lowering, statement: ts.Statement): void {
  if (ts.isExpressionStatement(statement)) lowerDiscarded(lowering, statement.expression);
  else if (ts.isVariableStatement(statement)) lowerVariables(lowering, statement);
  else if (ts.isIfStatement(statement)) lowerIf(lowering, statement);
  else if (ts.isBlock(statement)) lowerBlock(lowering, statement.statements);
  else if (ts.isReturnStatement(statement)) lowerReturn(lowering, statement.expression, statement);
  else if (ts.isThrowStatement(statement)) lowerThrow(lowering, statement);
  else if (ts.isTryStatement(statement)) lowerTry(lowering, statement);
  else if (ts.isSwitchStatement(statement)) lowerSwitch(lowering, statement);
  else if (ts.isIterationStatement(statement, false)) lowerLoop(lowering, statement);
  else if (ts.isBreakOrContinueStatement(statement)) lowerBreakOrContinue(lowering, statement);
  else if (ts.isLabeledStatement(statement)) lowerLabelled(lowering, statement);
  else if (ts.isClassDeclaration(statement)) lowerClass(lowering, statement);
  else if (ts.isExportAssignment(statement)) lowering.use("escape", lowerExpression(lowering, statement.expression));
  else if (ts.isModuleDeclaration(statement)) lowerNamespace(lowering, statement);
  else if (ts.isEnumDeclaration(statement)) {
    for (const { initializer } of statement.members) if (initializer) lowerDiscarded(lowering, initializer);
  } else if (ts.isWithStatement(statement)) {
    lowering.use("escape", lowerExpression(lowering, statement.expression));
    lowerStatement(lowering, statement.statement);
  }
  // The rest declare types or hoisted functions, import, export by name, or are empty: none runs any code here.
}

function lowerVariables(lowering: Lowering, statement: ts.VariableStatement): void {
  if (!hasModifier(statement, ts.SyntaxKind.DeclareKeyword)) lowerDeclarations(lowering, statement.declarationList);
  if (statement.declarationList.flags & ts.NodeFlags.Using) lowering.cleanups++;
}

function lowerBlock(lowering: Lowering, statements: readonly ts.Statement[]): void {
  const { cleanups } = lowering;
  lowerStatements(lowering, statements);
  lowering.cleanups = cleanups;
  const disposed = statements
    .filter(ts.isVariableStatement)
    .filter(({ declarationList }) => declarationList.flags & ts.NodeFlags.Using)
    .flatMap(({ declarationList }) => declarationList.declarations);
  for (const { name } of disposed) if (ts.isIdentifier(name)) lowering.use("dispose", lowering.variable(name));
}

export function lowerReturn(lowering: Lowering, expression: ts.Expression | undefined, site: ts.Node): void {
  if (expression && lowering.cleanups > 0) for (const arm of armsOf(expression)) lowering.returnedPastCleanup.add(arm);
  if (lowering.returnFromInlined) {
    lowering.returnFromInlined(expression, site);
    return;
  }
  if (expression) {
    flowInto(lowering, expression, ({ source, value }) =>
      lowering.builder.emit({ kind: "return", operand: source, value }),
    );
  }
  lowering.jumps.jump("return", { kind: "return", site });
}

function lowerThrow(lowering: Lowering, statement: ts.ThrowStatement): void {
  lowering.use("escape", lowerExpression(lowering, statement.expression));
  lowering.jumps.jump("throw", { kind: "throw", site: statement });
}

/** A chain of `else if` is lowered in a loop, since generated ones can be very long. */
function lowerIf(lowering: Lowering, first: ts.IfStatement): void {
  const { builder } = lowering;
  builder.inRegion(() => {
    const after = builder.label();
    let rest: ts.Statement | undefined = first;
    for (; rest && ts.isIfStatement(rest); rest = rest.elseStatement) {
      const [yes, no] = [builder.arm(rest.expression, true), builder.arm(rest.expression, false)];
      lowerCondition(lowering, rest.expression, yes, no);
      builder.place(yes);
      lowerStatement(lowering, rest.thenStatement);
      builder.goto(after);
      builder.place(no);
    }
    if (rest) lowerStatement(lowering, rest);
    builder.place(after);
  });
}

function lowerSwitch(lowering: Lowering, statement: ts.SwitchStatement): void {
  const { builder } = lowering;
  const { expression, caseBlock } = statement;
  builder.inRegion(() => {
    const after = builder.label();
    const arms = caseBlock.clauses.map((clause) => ({ clause, start: builder.arm(clause, true) }));
    const cases = arms.flatMap(({ clause, start }) =>
      ts.isCaseClause(clause) ? { value: clause.expression, start } : [],
    );
    const fallback = arms.find(({ clause }) => ts.isDefaultClause(clause))?.start ?? after;
    builder.testing(expression, () => {
      lowerCases(lowering, expression, cases, fallback);
    });
    breakable(lowering, statement, after, () => {
      for (const { clause, start } of arms) {
        builder.place(start);
        lowerStatements(lowering, clause.statements);
      }
    });
  });
}

function lowerTry(lowering: Lowering, { tryBlock, catchClause, finallyBlock }: ts.TryStatement): void {
  const { builder, jumps } = lowering;

  const block = (statement: ts.Block) => (): void => {
    const caught = statement === catchClause?.block ? catchClause.variableDeclaration : undefined;
    if (caught) bindPattern(lowering, caught.name, lowering.create(caught));
    lowerStatement(lowering, statement);
  };
  const guarded = (): void => {
    const { cleanups } = lowering;
    if (finallyBlock) lowering.cleanups++;
    if (catchClause) jumps.tryCatch(catchClause.block, block(tryBlock), block(catchClause.block));
    else lowerStatement(lowering, tryBlock);
    lowering.cleanups = cleanups;
  };
  builder.inRegion(() => {
    if (finallyBlock) jumps.tryFinally(finallyBlock, guarded, block(finallyBlock));
    else guarded();
  });
}

function lowerLabelled(lowering: Lowering, statement: ts.LabeledStatement): void {
  breakable(lowering, statement, lowering.builder.label(), () => {
    lowerStatement(lowering, statement.statement);
  });
}

function breakable(lowering: Lowering, statement: ts.Statement, after: Node, lowerBody: () => void): void {
  lowering.jumpTargets.push({ statement, break: lowering.jumps.labelFor(after) });
  lowerBody();
  lowering.jumpTargets.pop();
  lowering.builder.place(after);
}

function lowerBreakOrContinue(lowering: Lowering, site: ts.BreakOrContinueStatement): void {
  const kind = ts.isBreakStatement(site) ? "break" : "continue";
  const target = lowering.jumpTargets.findLast(({ statement, [kind]: label }) => {
    if (!label) return false;
    return site.label ? labelsOf(statement).includes(site.label.text) : !ts.isLabeledStatement(statement);
  });
  const label = target?.[kind];
  // A jump with no target is an error in half-typed code, and ends the path.
  if (label) lowering.jumps.jump(label, { kind, site });
  else lowering.builder.stop();
}

function labelsOf(statement: ts.Node): string[] {
  const labels = ts.isLabeledStatement(statement) ? [statement.label.text] : [];
  for (let outer = statement.parent; ts.isLabeledStatement(outer); outer = outer.parent) labels.push(outer.label.text);
  return labels;
}

function lowerNamespace(lowering: Lowering, namespace: ts.ModuleDeclaration): void {
  const { body } = namespace;
  if (!body || hasModifier(namespace, ts.SyntaxKind.DeclareKeyword)) return;
  if (ts.isModuleBlock(body)) lowerBlock(lowering, body.statements);
  else if (ts.isModuleDeclaration(body)) lowerStatement(lowering, body);
}
