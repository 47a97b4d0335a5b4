import { runInFreshProcess } from "../corpus/fresh-process.js";
import { projectFolder } from "../corpus/locations.js";
import { printTable } from "../corpus/table.js";
import type countCheckerCalls from "./jobs/count-checker-calls.js";
import { sum } from "./statistics.js";

export const checkerBudget = { project: "matrix-js-sdk", calls: 75_000 } as const;

/** Prints how often the rules call the type checker, and tells whether that is within the budget. */
export async function benchmarkChecker(projects: readonly string[], pluginPath: string): Promise<boolean> {
  let isMet = true;
  for (const project of projects) {
    const input = { project: projectFolder(project), pluginPath };
    const counts = await runInFreshProcess<typeof countCheckerCalls>("benchmark/jobs/count-checker-calls", input);
    const total = sum(Object.values(counts));
    console.log(`\nCalls of the checker in a run on ${project}`);
    printTable(["method", "calls"], [...Object.entries(counts).sort((a, b) => b[1] - a[1]), ["all", total]]);
    if (project !== checkerBudget.project) continue;
    isMet = total <= checkerBudget.calls;
    console.log(`The budget of ${String(checkerBudget.calls)} is ${isMet ? "met" : "MISSED"}.`);
  }
  return isMet;
}
