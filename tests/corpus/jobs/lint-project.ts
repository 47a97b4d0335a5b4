import { lintSources, loadRecommendedPreset, reportsOf } from "../linter.js";
import { watchImports } from "../unresolved-imports.js";

export default async function lintProject({ project, pluginPath }: { project: string; pluginPath: string }) {
  let lines = 0;
  const unresolvedImports: string[] = [];
  const importWatcher = watchImports((file, unresolved) => {
    lines += file.getLineStarts().length - 1;
    unresolvedImports.push(...unresolved);
  });
  const results = await lintSources(project, [loadRecommendedPreset(pluginPath), importWatcher]);
  return {
    files: results.length,
    lines,
    cpuSeconds: process.cpuUsage().user / 1e6,
    unresolvedImports,
    reports: reportsOf(results, project),
  };
}
