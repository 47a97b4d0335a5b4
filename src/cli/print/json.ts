/** The report as JSON, with paths from the current folder. Within a version, keys may be added but not removed. */
import { relative } from "../paths.js";
import { type Report, ruleId } from "../report.js";

const UNPRINTED = { names: undefined, otherPaths: undefined, guess: undefined };

export function printJson(report: Report, cwd: string, hasInventory: boolean): string {
  const { findings, warnings, files, values, fixed = 0, baselined = 0 } = report;
  const document = {
    version: 1,
    diagnostics: findings.map(({ rule, ...rest }) => ({ rule: ruleId(rule), ...rest, ...UNPRINTED })),
    warnings,
    summary: { files: files.length, tracked: values.length, findings: findings.length, fixed, baselined },
    ...(hasInventory && { inventory: values }),
  };
  const shorten = (key: string, value: unknown): unknown =>
    key === "file" && typeof value === "string" ? relative(cwd, value) : value;
  return `${JSON.stringify(document, shorten, 2)}\n`;
}
