import path from "node:path";
import { runInFreshProcess } from "./fresh-process.js";
import type lintPlanted from "./jobs/lint-planted.js";
import { projectFolder } from "./locations.js";
import { plantedFaults } from "./planted-faults.js";

const allowedMisses = 2;

/** Prints which planted faults are found, and tells whether enough are. */
export async function checkPlanted(packageNames: readonly string[], pluginPath: string): Promise<boolean> {
  let planted = 0;
  let found = 0;
  for (const name of packageNames) {
    const faults = plantedFaults.filter((fault) => fault.package === name);
    if (faults.length === 0) continue;
    const project = projectFolder(name);
    const outcomes = await runInFreshProcess<typeof lintPlanted>("corpus/jobs/lint-planted", {
      project,
      pluginPath,
      faults,
    });
    for (const { fault, added } of outcomes) {
      const isFound = added.some(({ rule, line }) => rule === fault.expected.rule && line === fault.expected.line);
      planted += 1;
      if (isFound) found += 1;
      console.log(
        `${isFound ? "found " : "MISSED"}  ${fault.kind}  ${path.join(project, fault.file)}:${String(fault.line)}`,
      );
      if (isFound) continue;
      console.log(`          expected ${fault.expected.rule} at line ${String(fault.expected.line)}`);
      for (const { rule, line, message } of added)
        console.log(`          got ${rule} at line ${String(line)}: ${message}`);
    }
  }
  console.log(`\nFound ${String(found)} of ${String(planted)}; at most ${String(allowedMisses)} may be missed.`);
  return planted - found <= allowedMisses;
}
