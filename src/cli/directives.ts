/** ESLint's `eslint-disable` comments, read as ESLint reads them. */
import * as tsutils from "ts-api-utils";
import type ts from "typescript";
import type { RuleName, Span } from "../index.js";
import { partitionPoint } from "../support/collections.js";
import { ruleId } from "./report.js";

const DIRECTIVE = /^eslint-(disable|enable|disable-line|disable-next-line)(?:\s+([^]*))?$/;
const DESCRIPTION = /\s-{2,}\s[^]*/;

interface Directive {
  /** None stands for all. */
  readonly rules: readonly string[];
}

interface Switch extends Directive {
  readonly offset: number;
  readonly disables: boolean;
}

/** Tells whether the comments of `file` switch off a rule's report. */
export function disabledIn(file: ts.SourceFile): (rule: RuleName, at: Span) => boolean {
  const switches: Switch[] = [];
  const byLine = new Map<number, Directive[]>();
  const lineAt = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line + 1;
  const disableLine = (line: number, rules: string[]): unknown =>
    byLine.set(line, [...(byLine.get(line) ?? []), { rules }]);

  if (file.text.includes("eslint-disable"))
    tsutils.forEachComment(file, (text, { pos, end }) => {
      const isBlock = text.startsWith("/*", pos);
      const body = text.slice(pos + 2, isBlock ? end - 2 : end);
      const [, kind, list = ""] = DIRECTIVE.exec(body.replace(DESCRIPTION, "").trim()) ?? [];
      const rules = list.split(",").flatMap((name) => name.trim().replace(/^(["'])(.*)\1$/, "$2") || []);
      if (kind === "disable-next-line") disableLine(lineAt(end) + 1, rules);
      else if (kind === "disable-line" && lineAt(pos) === lineAt(end)) disableLine(lineAt(pos), rules);
      else if (isBlock && (kind === "disable" || kind === "enable"))
        switches.push({ offset: pos, disables: kind === "disable", rules });
    });

  return (rule, { start, line }) => {
    const applies = ({ rules }: Directive): boolean => rules.length === 0 || rules.includes(ruleId(rule));
    const before = switches.slice(
      0,
      partitionPoint(switches, ({ offset }) => offset <= start),
    );
    return before.findLast(applies)?.disables === true || (byLine.get(line) ?? []).some(applies);
  };
}
