import fs from "node:fs";
import path from "node:path";
import type { Report } from "./linter.js";
import { projectFolder, repositoryFolder } from "./locations.js";
import { repositoryNamed } from "./repositories.js";

export type ProjectReport = Report & { readonly project: string };

/** How many lines are quoted before and after each step. */
const margin = 4;

function fileOf(project: string, file: string): string {
  return path.join(repositoryNamed(project) ? repositoryFolder(project) : projectFolder(project), file);
}

/** A place that an editor or a terminal can open. */
export function describePlace({ project, file, line }: Pick<ProjectReport, "project" | "file" | "line">): string {
  return `${fileOf(project, file)}:${String(line)}`;
}

/** A report's place, message and path. */
export function describeReport(report: ProjectReport): string {
  const steps = (report.path ?? []).map(({ file, line, note }) => {
    return `    ${file === report.file ? "line " : `${file}:`}${String(line)}: ${note}`;
  });
  return [`${describePlace(report)}  ${report.rule}`, `  ${report.message}`, ...steps].join("\n");
}

/** The code around a report and its steps, whose lines are marked. */
export function quoteCode(report: ProjectReport): string {
  const places = [report, ...(report.path ?? [])];
  const quotes = [...new Set(places.map(({ file }) => file))].flatMap((file) => {
    const source = fileOf(report.project, file);
    if (!fs.existsSync(source)) return [`  ${source} is not there.`];
    const marked = places.filter((place) => place.file === file).map(({ line }) => line);
    const isQuoted = (line: number) => marked.some((mark) => Math.abs(mark - line) <= margin);
    const lines = fs.readFileSync(source, "utf8").split(/\r\n?|\n/);
    const quoted = lines.flatMap((text, index) => {
      const line = index + 1;
      if (!isQuoted(line)) return isQuoted(line - 1) && line < Math.max(...marked) ? ["      ..."] : [];
      return [`  ${marked.includes(line) ? ">" : " "}${String(line).padStart(6)} | ${text.slice(0, 160)}`];
    });
    return [`  ${file}`, ...quoted];
  });
  return quotes.join("\n");
}
