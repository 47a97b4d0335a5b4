/** The one warning that counts the source files which a run neither checked nor was told to ignore. */
import fs from "node:fs";
import path from "node:path";
import { largestFirst } from "./groups.js";
import { relative } from "./paths.js";
import { plural } from "./print/words.js";
import { isComponent } from "./projects/survey.js";
import type { Warning } from "./report.js";

const MAX_PLACES = 5;

export function warnOfUnchecked(expected: readonly string[], visited: ReadonlySet<string>, cwd: string): Warning[] {
  const missed = expected.filter((file) => !visited.has(file));
  if (missed.length === 0) return [];
  // A tsconfig may know a file by a link to it.
  const checked = new Set([...visited].map((file) => fs.realpathSync.native(file)));
  const files = missed.filter((file) => !checked.has(fs.realpathSync.native(file))).map((file) => relative(cwd, file));
  const [plain, components] = [files.filter((file) => !isComponent(file)), files.filter(isComponent)];
  const extensions = [...new Set(components.map((file) => path.extname(file)))].join(" or ");
  const sentences = [
    `${plural(files.length, "source file")} ${files.length === 1 ? "was" : "were"} not checked.`,
    plain.length > 0 &&
      `No project includes ${placesOf(plain)}: add each to a tsconfig, name it as a path, or --ignore it.`,
    components.length > 0 && `The command cannot read ${extensions} files: ${placesOf(components)}.`,
  ];
  return files.length > 0 ? [{ kind: "unchecked", message: sentences.filter(Boolean).join(" "), files }] : [];
}

/** Summarizes files by folder, the fullest first, as in `scripts/ (7), vite.config.ts`. A lone file is named itself. */
function placesOf(files: readonly string[]): string {
  const groups = largestFirst(files, (file) => /^(?:[^/]+\/){1,2}/.exec(file)?.[0] ?? file);
  const places = groups
    .slice(0, MAX_PLACES)
    .map(([folder, [first, ...rest]]) => (rest.length > 0 ? `${folder} (${String(rest.length + 1)})` : first));
  const others = groups.slice(MAX_PLACES).flatMap(([, inFolder]) => inFolder).length;
  return places.join(", ") + (others > 0 ? ` and ${String(others)} more` : "");
}
