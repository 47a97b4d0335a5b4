/** Wraps the code that holds a value in `try`, and releases the value in `finally`. */
import ts from "typescript";
import type { Engine } from "../../ownership/engine.js";
import { boundNames } from "../../typescript/declared-names.js";
import { isUsing } from "../../typescript/scope.js";
import { contains, hasModifier, nameOf } from "../../typescript/syntax.js";
import { statementFor, statementsOf } from "./flow.js";
import { makeWayFor, performs, removableAround } from "./late-release.js";
import { firstLineOf, indentOf, indentation, lineEndAfter, newlineOf, semicolonNear, stepOf } from "./layout.js";
import type { LiveRange } from "./live-range.js";
import { spellingsOf } from "./names.js";
import { type ReleaseCode, releaseCodeFor } from "./release-code.js";
import { type Edit, type Suggestion, insert, replace } from "./suggestion.js";

/** The statements of the `try` block, and the release after them that becomes the `finally` block. */
interface Extent {
  readonly covered: readonly ts.Statement[];
  readonly closer?: ts.Statement;
}

export function releaseInFinally(engine: Engine, range: LiveRange): Suggestion<"releaseInFinally"> | undefined {
  const code = releaseCodeFor(engine, range);
  if (!code) return undefined;
  const { release } = code;
  const makeWay = (covered: readonly ts.Node[]): Edit[] | undefined =>
    makeWayFor(engine, range, { release, replaces: release.undoes ? [] : [release], covered });

  let edits: Edit[] | undefined;
  if (ts.isExpression(range.container)) {
    const inner = makeWay([range.container]);
    edits = inner && wrapExpression(range.container, code.statement, inner);
  } else {
    const extent = [untilConsumed(range, code), { covered: range.statements }].find(
      (candidate) => candidate && canBeBlock(candidate.covered),
    );
    const inner = extent && makeWay(extent.covered);
    edits = inner && wrapStatements(extent, code.statement, inner);
  }
  return (
    edits && {
      messageId: "releaseInFinally",
      keepsMeaning: true,
      data: { call: code.call },
      edits: [...code.imports, ...edits],
    }
  );
}

/** Up to the statement that consumes the value on the usual path, so that it is held no longer than it is now. */
function untilConsumed(range: LiveRange, { release }: ReleaseCode): Extent | undefined {
  const { container, statements, consumptions } = range;
  const call = consumptions.at(-1);
  const statement = call && (removableAround(call) ?? statementFor(call));
  if (!call || statement?.parent !== container) return undefined;
  const index = statements.indexOf(statement);
  const isCloser = !release.undoes && performs(call, release, range) && removableAround(call) !== undefined;
  return isCloser
    ? { covered: statements.slice(0, index), closer: statement }
    : { covered: statements.slice(0, index + 1) };
}

function canBeBlock(covered: readonly ts.Statement[]): boolean {
  const [first] = covered;
  const last = covered.at(-1);
  if (!first || !last || covered.some(needsTopLevel)) return false;
  const container = ts.isCaseOrDefaultClause(first.parent) ? first.parent.parent : first.parent;
  const range = { pos: first.pos, end: last.end };
  const isLeftOutside = (name: ts.Node): boolean => contains(container, name) && !contains(range, name);
  const disposesEarlier = (statement: ts.Statement): boolean =>
    ts.isVariableStatement(statement) &&
    isUsing(statement.declarationList.declarations[0]) &&
    statementsOf(first.parent)?.at(-1) !== last;
  return (
    !covered.some(disposesEarlier) &&
    !covered.flatMap(namesGivenToBlockBy).some((name) => spellingsOf(name, first.getSourceFile()).some(isLeftOutside))
  );
}

function namesGivenToBlockBy(statement: ts.Statement): string[] {
  return ts.isVariableStatement(statement)
    ? statement.declarationList.declarations.flatMap(boundNames)
    : [nameOf(statement) ?? []].flat();
}

function needsTopLevel(statement: ts.Statement): boolean {
  return (
    ts.isImportDeclaration(statement) ||
    ts.isImportEqualsDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    ts.isExportAssignment(statement) ||
    ts.isModuleDeclaration(statement) ||
    hasModifier(statement, ts.SyntaxKind.ExportKeyword) ||
    hasModifier(statement, ts.SyntaxKind.DeclareKeyword)
  );
}

function wrapStatements({ covered, closer }: Extent, release: string, inner: readonly Edit[]): Edit[] | undefined {
  const [first] = covered;
  const last = covered.at(-1);
  if (!first || !last) return undefined;
  const file = first.getSourceFile();
  const statement = release + semicolonNear(closer ?? last);
  const start = firstLineOf(first);
  const tryEnd = lineEndAfter(file, last.end);
  const end = lineEndAfter(file, (closer ?? last).end);
  const closerStart = closer && firstLineOf(closer);

  if (start === undefined || tryEnd === undefined || end === undefined) {
    const handler = `finally { ${statement} }`;
    const closing = closer ? replace(closer, `} ${handler}`) : insert(last.end, ` } ${handler}`);
    return [insert(first.getStart(), "try { "), ...inner, closing];
  }
  const newline = newlineOf(first);
  const indent = indentOf(first);
  const step = stepOf(first);
  const opening = insert(start, `${indent}try {${newline}`);
  const indented = indentation(first.parent, { pos: start, end: tryEnd }, step, inner);
  // A last line that is removed takes its line break with it.
  const lastRemoval = inner.find((edit) => edit.pos <= tryEnd && tryEnd < edit.end);
  const middle = `${indent}} finally {${newline}`;
  if (!closer || closerStart === undefined) {
    const handler = `${middle}${indent}${step}${statement}${newline}${indent}}`;
    const closing = lastRemoval ? insert(lastRemoval.end, handler + newline) : insert(end, newline + handler);
    return [opening, ...indented, ...inner, closing];
  }
  // The release stays where it is, so that its comments go into the `finally` block with it.
  const respelt = replace(closer, statement);
  return [
    opening,
    ...indented,
    ...inner,
    { pos: lastRemoval?.end ?? tryEnd, end: closerStart, text: (lastRemoval ? "" : newline) + middle },
    ...indentation(first.parent, { pos: closerStart, end }, step, [respelt]),
    respelt,
    insert(end, `${newline}${indent}}`),
  ];
}

/** An arrow's body becomes a block that returns it. */
function wrapExpression(body: ts.Expression, release: string, inner: readonly Edit[]): Edit[] | undefined {
  const start = body.getStart();
  if (body.getSourceFile().text.slice(body.pos, start).trim() !== "") return undefined;
  const arrow = body.parent;
  const step = stepOf(arrow);
  const semicolon = semicolonNear(arrow);
  const line = (depth: number, text: string): string => newlineOf(body) + indentOf(arrow) + step.repeat(depth) + text;
  const deeper = step.repeat(indentOf(body) === indentOf(arrow) ? 2 : 1);
  return [
    { pos: body.pos, end: start, text: ` {${line(1, "try {")}${line(2, "return ")}` },
    ...indentation(body, { pos: start + 1, end: body.end }, deeper, []),
    ...inner,
    insert(body.end, semicolon + line(1, "} finally {") + line(2, release + semicolon) + line(1, "}") + line(0, "}")),
  ];
}
