/** Wraps the code that holds a value in `try`, and releases the value in `finally`, or undoes its work in `catch`. */
import ts from "typescript";
import type { Noted } from "../../ownership/solution.js";
import { contains } from "../../host/syntax.js";
import { isSafe } from "../failure/safety.js";
import type { MessageId } from "../messages.js";
import { type Hoisting, hoistingFrom, namesDeclaredBy, spellsAny } from "./block-scope.js";
import { editsForLateRelease, statementOfRelease, tryEndedBy } from "./late-release.js";
import {
  firstLineOf,
  indentOf,
  indentation,
  lineEndAfter,
  newlineOf,
  removal,
  semicolonNear,
  stepOf,
} from "./layout.js";
import { type LiveRange, yields } from "./live-range.js";
import { siteOf } from "../reachable.js";
import { type ReleaseCode, codeOfProtocol, writtenCode } from "./release-code.js";
import { isDirectlyInFinally } from "./statements.js";
import { type Edit, type Suggestion, insert, replace } from "./suggestion.js";

interface Extent {
  /** The statements of the new `try` block. */
  readonly covered: readonly ts.Statement[];
  /** The next statement, if it is the release that becomes the `finally` block, or a `try`/`finally` to extend. */
  readonly closer?: ts.Statement;
}

/** The clause after the `try` block. Its statements are without their semicolons. */
interface Handler {
  readonly head: string;
  readonly statements: readonly string[];
}

export function releaseInFinally(range: LiveRange): Suggestion | undefined {
  const code = range.releases.length > 0 ? writtenCode(range) : codeOfProtocol(range, isSafe);
  const edits = code && wrapBest(range, extentsOf(range), { head: "finally", statements: [code.statement] });
  return edits && suggest("releaseInFinally", range, code, edits);
}

/**
 * The fix that releases in a `catch` block and rethrows, where only exceptions leak and the existing release, such as
 * a commit, cannot move. That release stays outside the `try`, since it may fail too.
 */
export function releaseInCatch(range: LiveRange): Suggestion | undefined {
  const { releases, statements, acquire, held } = range;
  const end = statements.findIndex((statement) => releases.some(({ by }) => contains(statement, by.site)));
  const closer = statements[end];
  const isCertain = (release: Noted<"release">): boolean => {
    const own = statementOfRelease(range, release);
    return own !== undefined && (own === closer || (isDirectlyInFinally(own) && own.parent.parent === closer));
  };
  if (end <= 0 || !releases.every(isCertain) || range.leaksAfter(acquire) || [...held].some(yields)) return undefined;
  const code = writtenCode(range) ?? codeOfProtocol(range, (safety) => safety === "abandons");
  if (!code) return undefined;
  const caught = /\berror\b/.test(code.statement) ? "failure" : "error";
  const handler = { head: `catch (${caught})`, statements: [code.statement, `throw ${caught}`] };
  const edits = wrapBest(range, [{ covered: statements.slice(0, end) }], handler);
  return edits && suggest("releaseInCatch", range, code, edits);
}

function suggest(messageId: MessageId, range: LiveRange, { call, isKnown }: ReleaseCode, edits: Edit[]): Suggestion {
  const keepsMeaning = isKnown && range.leaksOnlyByException && !range.hasConcurrentWork;
  return { messageId, data: { call }, keepsMeaning, edits };
}

/** Candidates for the `try` block: up to the last release, if the value is unused after it, then the whole range. */
function extentsOf(range: LiveRange): Extent[] {
  const { statements, releases, held } = range;
  const whole = { covered: statements };
  const release = releases.at(-1);
  const index = statements.findIndex((statement) => release && contains(statement, release.by.site));
  const last = statements[index];
  const isLater = (site: ts.Node | undefined): boolean =>
    site !== undefined && site.pos >= (last?.end ?? 0) && contains(range.container, site);
  if (!release || !last || [...held].map(siteOf).some(isLater)) return [whole];
  const own = statementOfRelease(range, release);
  const isCloser = own === last || (own && tryEndedBy(own) === last && ts.isTryStatement(last) && !last.catchClause);
  return [
    isCloser ? { covered: statements.slice(0, index), closer: last } : { covered: statements.slice(0, index + 1) },
    whole,
  ];
}

/** The edits that wrap the first extent that needs no hoisting, or else the first that can be wrapped at all. */
function wrapBest(range: LiveRange, extents: readonly Extent[], handler: Handler): Edit[] | undefined {
  const options = extents.flatMap((extent) => {
    const { covered, closer } = extent;
    const [first, last] = [covered[0], covered.at(-1)];
    if (!first || !last) return [];
    const extended = closer && ts.isTryStatement(closer) ? closer.tryBlock : undefined;
    // The two runs of statements come to share one scope.
    const [ours, theirs] = [covered, extended?.statements ?? []].map((run) => run.flatMap(namesDeclaredBy));
    if (theirs?.some((name) => ours?.includes(name)) || covered.some((own) => spellsAny(own, theirs ?? []))) return [];
    const block = { pos: first.pos, end: (extended ?? last).end };
    const hoisting = hoistingFrom(range.engine, covered, block);
    const inner = hoisting && editsForLateRelease(range, block);
    const edits =
      inner && wrapStatements(first, last, closer, handler, { ...hoisting, edits: [...hoisting.edits, ...inner] });
    return edits ? { edits, hoists: hoisting.declarations.length > 0 } : [];
  });
  return (options.find(({ hoists }) => !hoists) ?? options[0])?.edits;
}

function wrapStatements(
  first: ts.Statement,
  last: ts.Statement,
  closer: ts.Statement | undefined,
  { head, statements }: Handler,
  { declarations, edits }: Hoisting,
): Edit[] | undefined {
  const file = first.getSourceFile();
  const semicolon = semicolonNear(closer ?? last);
  const opening = [...declarations.map((text) => text + semicolon), "try {"];
  const body = statements.map((text) => text + semicolon);
  const [start, tryEnd] = [firstLineOf(first), lineEndAfter(file, last.end)];
  const [closerStart, end] = [closer && firstLineOf(closer), lineEndAfter(file, (closer ?? last).end)];
  if (start === undefined || tryEnd === undefined || end === undefined) {
    if ((closer && ts.isTryStatement(closer)) || (!semicolon && opening.length + body.length > 2)) return undefined;
    const closing = `} ${head} { ${body.join(" ")} }`;
    return [
      insert(first.getStart(), `${opening.join(" ")} `),
      ...edits,
      closer ? replace(closer, closing) : insert(last.end, ` ${closing}`),
    ];
  }

  const [indent, step] = [indentOf(first), stepOf(first)];
  const lines = (texts: readonly string[]): string => texts.map((text) => newlineOf(first) + indent + text).join("");
  const opened = [
    insert(start, opening.map((text) => indent + text + newlineOf(first)).join("")),
    ...indentation(first.parent, { pos: start, end: tryEnd }, step, edits),
    ...edits,
  ];
  if (!closer || closerStart === undefined)
    return [...opened, insert(end, lines([`} ${head} {`, ...body.map((text) => step + text), "}"]))];
  if (ts.isTryStatement(closer)) {
    const keyword = removal(file, { pos: closer.getStart(), end: closer.tryBlock.statements.pos });
    return [...opened, ...indentation(first.parent, { pos: closerStart, end: keyword.pos }, step, []), keyword];
  }
  // The release stays where it is, so that its comments go into the `finally` block with it.
  const respelt = replace(closer, body.join(" "));
  return [
    ...opened,
    { pos: tryEnd, end: closerStart, text: lines([`} ${head} {`]) + newlineOf(first) },
    ...indentation(first.parent, { pos: closerStart, end }, step, [respelt]),
    respelt,
    insert(end, lines(["}"])),
  ];
}
