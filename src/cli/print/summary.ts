/** The warnings and the last line, which every format has, so that a run which tracked nothing does not pass for a clean one. */
import { groupBy } from "../groups.js";
import { fixableAmong } from "../repair.js";
import type { Report } from "../report.js";
import type { Page } from "./text.js";
import { describeAt, plural } from "./words.js";

/** How many warnings of one kind are shown when there are many, so that they do not push findings off the screen. */
const MAX_WARNINGS = 5;

export function printWarnings({ warnings }: Report, { cwd, paint }: Page, showsAll: boolean): string {
  return groupBy(warnings, ({ kind }) => kind)
    .flatMap(([, alike]) => {
      const shown = showsAll || alike.length <= MAX_WARNINGS + 1 ? alike : alike.slice(0, MAX_WARNINGS);
      const more = `${String(alike.length - shown.length)} more like these. --inventory lists them all.`;
      return [...shown.map((warning) => describeAt(warning, cwd)), ...(shown === alike ? [] : [more])];
    })
    .map((text) => `${paint(["bold", "yellow"], "warning")}: ${text}\n`)
    .join("");
}

export function printSummary({ findings, warnings, files, values, fixed, baselined }: Report, { paint }: Page): string {
  const fixable = fixed === undefined ? fixableAmong(findings).length : 0;
  const counts = [
    plural(findings.length, baselined === undefined ? "finding" : "new finding"),
    ...(fixable > 0 ? [`${String(fixable)} fixable with --fix`] : []),
    ...(fixed === undefined ? [] : [`${String(fixed)} fixed`]),
    ...(baselined === undefined ? [] : [`${String(baselined)} in the baseline`]),
    ...(warnings.length > 0 ? [plural(warnings.length, "warning")] : []),
  ];
  const isBlind = values.length === 0;
  const tracked = `${plural(values.length, "value")} tracked in ${plural(files.length, "file")}`;
  const line = `${counts.join(", ")}. ${tracked}${isBlind && findings.length === 0 ? ", so this run shows nothing" : ""}.`;
  const color = findings.length > 0 ? "red" : isBlind || warnings.length > 0 ? "yellow" : "green";
  return `${paint(["bold", color], line)}\n`;
}
