/** Prints the findings as text. Those that rest on one guess are one thing to deal with, and are printed together. */
import type { Contract } from "../../index.js";
import type { Guess } from "../../report/diagnostic.js";
import { distinctBy } from "../../support/collections.js";
import { groupBy } from "../groups.js";
import { relative } from "../paths.js";
import type { Finding, Report } from "../report.js";
import { type Page, printFinding } from "./text.js";
import { describeAt, visible, visibleJson } from "./words.js";

const MIN_GROUP = 3;

export function printFindings(report: Report, page: Page): string {
  const groups = new Map(groupBy(report.findings, ({ guess }) => guess?.declaration));
  const printed = report.findings.flatMap((finding) => {
    const { guess } = finding;
    const alike = groups.get(guess?.declaration) ?? [];
    if (!guess || alike.length < MIN_GROUP) return printFinding(finding, report, page);
    return finding === alike[0] ? printFinding(finding, report, page) + printCause(guess, alike, page) : [];
  });
  return printed.map((text) => `${text}\n`).join("");
}

/** Lists the findings after the first, and then the contracts that would settle the guess. */
function printCause({ name, specifier }: Guess, findings: readonly Finding[], { cwd, paint }: Page): string {
  const lead = (word: string, text: string): string => `\n${paint(["bold", "cyan"], word)}: ${visible(text)}\n`;
  const others = findings.slice(1).map((finding) => `  ${describeAt(finding, cwd)}\n`);
  const note = `${String(others.length)} more findings rest on the same guess, that \`${name}()\` needs a release.`;
  const list = lead("note", note) + others.join("");
  if (!specifier) return list;

  // The key differs from that of any other group, and from a built-in's, whose contract it would replace.
  const { path, package: library = "lib" } = specifier as { path?: string; package?: string };
  const key = `${name} in ${path === undefined ? library : relative(cwd, path)}`;
  const shorten = (field: string, value: unknown): unknown => (field === "path" ? relative(cwd, String(value)) : value);
  const offer = (claim: string, contract: Contract | undefined): string => {
    const help = lead("help", `If it ${claim}, put this in the file that --contracts names:`);
    return contract ? `${help}  ${visibleJson(JSON.stringify({ contracts: { [key]: contract } }, shorten, 1))}\n` : "";
  };
  return list + offer("does", joined(findings)) + offer("does not", { discipline: "exempt", createdBy: [specifier] });
}

/** One contract with every release and every failing use that the findings show. Nothing if one of them has none. */
function joined(findings: readonly Finding[]): Contract | undefined {
  const all = findings.flatMap(({ guess }) => guess?.contract ?? []);
  if (all.length < findings.length) return undefined;
  const union = <Item>(left: readonly Item[] = [], right: readonly Item[] = []): Item[] =>
    distinctBy([...left, ...right], (item) => JSON.stringify(item));
  return all.reduce((sum, own) => ({
    ...sum,
    ...own,
    consumedBy: union(sum.consumedBy, own.consumedBy),
    ...(own.failsAfter && { failsAfter: union(sum.failsAfter, own.failsAfter) }),
  }));
}
