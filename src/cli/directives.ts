/** ESLint's `eslint-disable` comments, read as ESLint reads them. */
import * as tsutils from "ts-api-utils";
import type ts from "typescript";
import type { RuleName, Span } from "../index.js";
import { ruleId } from "./report.js";

const DIRECTIVE = /^eslint-(disable|enable|disable-line|disable-next-line)(?:\s+([^]*))?$/;
const DESCRIPTION = /\s-{2,}\s[^]*/;

interface Directive {
  /** The rules that the directive names. An empty list means all rules. */
  readonly rules: readonly string[];
  /** The line that a single-line directive disables. Other directives apply from `offset` on. */
  readonly line?: number;
  readonly offset?: number;
  readonly enables?: boolean;
}

/** Tells whether the comments of `file` switch off a rule's report. */
export function disabledIn(file: ts.SourceFile): (rule: RuleName, at: Span) => boolean {
  const directives: Directive[] = [];
  const lineAt = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line + 1;

  if (file.text.includes("eslint-disable"))
    tsutils.forEachComment(file, (text, { pos, end }) => {
      const isBlock = text.startsWith("/*", pos);
      const body = text.slice(pos + 2, isBlock ? end - 2 : end);
      const [, kind, list = ""] = DIRECTIVE.exec(body.replace(DESCRIPTION, "").trim()) ?? [];
      const rules = list.split(",").flatMap((name) => name.trim().replace(/^(["'])(.*)\1$/, "$2") || []);
      if (kind === "disable-next-line") directives.push({ rules, line: lineAt(end) + 1 });
      else if (kind === "disable-line" && lineAt(pos) === lineAt(end)) directives.push({ rules, line: lineAt(pos) });
      else if (isBlock && (kind === "disable" || kind === "enable"))
        directives.push({ rules, offset: pos, enables: kind === "enable" });
    });

  return (rule, { start, line }) => {
    const own = directives.filter(({ rules }) => rules.length === 0 || rules.includes(ruleId(rule)));
    const latest = own.findLast(({ offset = Infinity }) => offset <= start);
    return latest?.enables === false || own.some((directive) => directive.line === line);
  };
}
