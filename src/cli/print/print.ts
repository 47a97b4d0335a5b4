/** Writes a report in the requested format. With a machine-readable format, text for people goes to stderr. */
import type { Arguments } from "../arguments.js";
import { isWithin, resolve } from "../paths.js";
import type { Report } from "../report.js";
import { type Output, type Terminal, hasColor, widthOf } from "../terminal.js";
import { printFindings } from "./causes.js";
import { printAnnotations } from "./github.js";
import { printInventory } from "./inventory.js";
import { printJson } from "./json.js";
import { printSarif } from "./sarif.js";
import { printSummary, printWarnings } from "./summary.js";
import type { Page } from "./text.js";
import { painter } from "./words.js";

export function print(report: Report, { format, inventory }: Arguments, terminal: Terminal): void {
  const { stdout, stderr, env } = terminal;
  const cwd = resolve(terminal.cwd());
  const pageOf = (output: Output): Page => ({ cwd, columns: widthOf(output), paint: painter(hasColor(output, env)) });
  // A step of a workflow may run in a folder of the checkout.
  const checkout = resolve(env.GITHUB_WORKSPACE ?? cwd);
  const root = isWithin(cwd, checkout) ? checkout : cwd;

  const printers = {
    text: () => printFindings(report, pageOf(stdout)),
    json: () => printJson(report, cwd, inventory),
    sarif: () => printSarif(report, root),
    github: () => printAnnotations(report, root),
  };
  const prose = format === "text" ? stdout : stderr;
  stdout.write(printers[format]());
  if (inventory && format !== "json") prose.write(printInventory(report, pageOf(prose)));
  stderr.write(printWarnings(report, pageOf(stderr), inventory));
  prose.write(printSummary(report, pageOf(prose)));
}
