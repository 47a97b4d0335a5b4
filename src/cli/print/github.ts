/** Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request. */
import type { Span } from "../../index.js";
import { relative } from "../paths.js";
import { type Finding, type Report, ruleId } from "../report.js";
import { placeOf, plural, sentence, visible } from "./words.js";

/** GitHub shows this many errors of one step, and counts warnings apart. */
const MAX_ANNOTATIONS = 10;

/** One annotation per finding, with paths relative to `root`, the checkout. Warnings get none, and stay in the log. */
export function printAnnotations({ findings }: Report, root: string): string {
  const annotations = findings.map((finding) => annotate(finding, root));
  const hidden = findings.length - MAX_ANNOTATIONS;
  const notice = `GitHub shows only ${String(MAX_ANNOTATIONS)} annotations of a step, which hides ${plural(hidden, "finding")}. The log has all ${String(findings.length)}.`;
  return annotations.join("") + (hidden > 0 ? `::warning title=linearity::${notice}\n` : "");
}

function annotate({ rule, at, message, path, fixes }: Finding, root: string): string {
  const properties = Object.entries<string | number>({ title: ruleId(rule), ...regionOf(at, root) })
    .map(([key, value]) => `${key}=${escape(String(value), /[%\r\n:,]/g)}`)
    .join(",");
  const lines = [
    sentence(message),
    ...path.map((step, index) => `(${String(index + 1)}) ${placeOf(step.at, root)}: ${sentence(step.note)}`),
    ...fixes.slice(0, 1).map(({ title }) => `help: ${sentence(title)}`),
  ];
  return `::error ${properties}::${escape(lines.join("\n"), /[%\r\n]/g)}\n`;
}

/** A span as the properties of an annotation. GitHub accepts columns only for a span within one line. */
function regionOf({ file, line, column, endLine, endColumn }: Span, root: string): Record<string, string | number> {
  return { file: visible(relative(root, file)), line, endLine, ...(line === endLine && { col: column, endColumn }) };
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
