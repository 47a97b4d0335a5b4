import path from "node:path";
import type { FaultName } from "./faults.js";
import { runInFreshProcess } from "./fresh-process.js";
import type lintPlanted from "./jobs/lint-planted.js";
import type { Outcome } from "./jobs/lint-planted.js";
import { projectFolder } from "./locations.js";
import { groupsOf, percent, printTable } from "./table.js";

/** Prints each planted fault that is missed, then the shares that are found, by project and by kind of release. */
export async function measureReach(
  names: readonly string[],
  pluginPath: string,
  faultNames: readonly FaultName[],
): Promise<void> {
  const outcomes: (Outcome & { project: string })[] = [];
  for (const project of names) {
    console.error(`Planting faults in ${project}`);
    const input = { project: projectFolder(project), pluginPath, faultNames };
    for (const outcome of await runInFreshProcess<typeof lintPlanted>("corpus/jobs/lint-planted", input)) {
      const { file, line, kind, isReportedAnyway, found } = outcome;
      const where = `${kind}  ${path.join(input.project, file)}:${String(line)}`;
      const missed = faultNames.filter((fault) => !found.includes(fault));
      if (isReportedAnyway) console.log(`left out, as it is reported with no fault  ${where}`);
      else if (missed.length > 0) console.log(`missed ${missed.join(", ")}  ${where}`);
      if (!isReportedAnyway) outcomes.push({ project, ...outcome });
    }
  }

  const print = (heading: string, groups: readonly (readonly [string, readonly Outcome[]])[]): void => {
    console.log();
    printTable(
      [heading, "places", ...faultNames.flatMap((fault) => [`${fault} found`, "share"])],
      groups.map(([name, places]) => {
        const counts = faultNames.map((fault) => places.filter(({ found }) => found.includes(fault)).length);
        return [name, places.length, ...counts.flatMap((count) => [count, percent(count / places.length)])];
      }),
    );
  };
  print("project", [...groupsOf(outcomes, ({ project }) => project), ["all", outcomes]]);
  print(
    "release",
    groupsOf(outcomes, ({ kind }) => kind),
  );
}
