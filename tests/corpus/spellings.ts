import ts from "typescript";
import { type Change, changesIn, deal } from "../properties/spellings/changes.js";
import { Project } from "../properties/spellings/comparison.js";
import { describeFailure, tryBatches } from "../properties/spellings/driver.js";
import { contains, rangeOf } from "../properties/spellings/edits.js";
import type { RewriteName } from "../properties/spellings/rewrites/index.js";
import { nodesIn } from "../properties/spellings/rewrites/syntax.js";
import { readTsconfig } from "./linter.js";
import { projectFolder } from "./locations.js";
import { printTable } from "./table.js";

interface Options {
  readonly rewrites: readonly RewriteName[];
  /** How many times each top-level statement is rewritten. 0 tries every site. */
  readonly runs: number;
  readonly seed: number;
}

/** Rewrites the functions that matter, in memory, prints each report that differs, and tells whether none did. */
export async function checkSpellings(names: readonly string[], { rewrites, runs, seed }: Options): Promise<boolean> {
  const rows: [project: string, tried: number, refused: number, failed: number][] = [];
  for (const name of names) {
    console.error(`Rewriting ${name}`);
    const project = new Project(readTsconfig(projectFolder(name)));
    const changes = project.files.flatMap((file): Change[] => {
      const sites = functionsThatMatter(project, file).flatMap((node) => nodesIn(node));
      return sites.length > 0 ? changesIn(project.program, file, rewrites, sites) : [];
    });
    const files = [...new Set(changes.map(({ file }) => file))];
    const { tried, refused, failures } = await tryBatches(project, files, deal(changes, runs, seed));
    for (const failure of failures) console.log(describeFailure(failure));
    rows.push([name, tried.length, refused.length, failures.length]);
  }
  printTable(["project", "changes", "refused", "with other reports"], rows);
  return rows.every(([, , , failed]) => failed === 0);
}

/** The outermost functions that have a tracked value or a report. */
function functionsThatMatter({ original }: Project, file: ts.SourceFile): ts.Node[] {
  const places = [...original.reportsIn(file), ...original.analyzer.inventory(file)];
  return nodesIn(file, ts.isFunctionLike).filter(
    (node) => ts.isFunctionLike(node) && places.some(({ at }) => contains(rangeOf(node), at)),
  );
}
