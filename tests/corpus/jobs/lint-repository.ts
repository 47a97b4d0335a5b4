import path from "node:path";
import { lintFolders, loadRecommendedPreset, reportsOf } from "../linter.js";

interface Input {
  readonly root: string;
  /** Where ESLint runs, from `root`. */
  readonly folder: string;
  readonly linted: readonly string[];
  readonly pluginPath: string;
}

/** Each file is named from the repository's root. */
export default async function lintRepository({ root, folder, linted, pluginPath }: Input) {
  const results = await lintFolders(path.join(root, folder), linted, [loadRecommendedPreset(pluginPath)]);
  return { files: results.length, reports: reportsOf(results, root) };
}
