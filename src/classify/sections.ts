/** The statements and class members that are screened as one, since a callback's types come from the code around it. */
import ts from "typescript";
import { memoize } from "./memo.js";
import { hasCode } from "./occurrences.js";
import { functionNamedBy } from "./scope.js";
import { type FunctionNode, isFunction, isFunctionLiteral } from "./syntax.js";

export interface Section {
  readonly code: ts.Node;
  /** For a member, the name of its class, which stands for the type of `this`. */
  readonly className?: string;
}

export const sectionsOf = memoize((file: ts.SourceFile): readonly Section[] => sectionsAmong(file.statements));

function sectionsAmong(statements: readonly ts.Statement[]): Section[] {
  return statements.filter(hasCode).flatMap(sectionsIn);
}

function sectionsIn(statement: ts.Statement): Section[] {
  if (ts.isModuleDeclaration(statement) && statement.body && ts.isModuleBlock(statement.body))
    return sectionsAmong(statement.body.statements);
  if (!ts.isClassDeclaration(statement)) return [{ code: statement }];
  const className = statement.name?.text ?? "default";
  const outside = [...(statement.modifiers?.filter(ts.isDecorator) ?? []), ...(statement.heritageClauses ?? [])];
  return [...outside.map((code) => ({ code })), ...statement.members.map((code) => ({ code, className }))];
}

/** The function that is all the code of a section, and whose body is a block. */
export function functionOf(code: ts.Node): FunctionNode | undefined {
  const [variable, another] = ts.isVariableStatement(code) ? code.declarationList.declarations : [];
  const value = variable && !another ? functionNamedBy(variable) : ts.isPropertyDeclaration(code) && code.initializer;
  const found = value && isFunctionLiteral(value) ? value : code;
  return isFunction(found) && ts.isBlock(found.body) ? found : undefined;
}
