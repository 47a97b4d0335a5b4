// A fixture must get the same reports under `recommended`, however it is spelled.
// LINEARITY_RUNS sets how many times each top-level statement is rewritten, and 0 tries every site. LINEARITY_SEED picks
// the sites, LINEARITY_REWRITES lists the rewrites, with commas, and LINEARITY_FIXTURE is a part of the files' paths.
import path from "node:path";
import ts from "typescript";
import { beforeAll, describe, expect, it } from "vitest";
import { choose } from "../../corpus/choose.js";
import { fixtures, readProject } from "../../support/lint.js";
import { noTimeout } from "../sampling.js";
import { integerSetting } from "../settings.js";
import { type Change, changesIn, deal } from "./changes.js";
import { Project } from "./comparison.js";
import { type Outcome, describeFailure, tryBatches } from "./driver.js";
import { isKnownGap } from "./known-gaps.js";
import { rewriteNames } from "./rewrites/index.js";

const runs = integerSetting("LINEARITY_RUNS", 2);
const seed = integerSetting("LINEARITY_SEED", 1);
const names = choose(process.env.LINEARITY_REWRITES?.split(",") ?? [], rewriteNames);
const fixture = process.env.LINEARITY_FIXTURE ?? "";

describe(`LINEARITY_RUNS=${String(runs)} LINEARITY_SEED=${String(seed)}`, () => {
  const outcomes: Outcome[] = [];

  beforeAll(async () => {
    for (const tsconfig of ts.sys.readDirectory(fixtures, [".json"], [], ["**/tsconfig.json"])) {
      const config = readProject(path.dirname(tsconfig));
      if (!config.fileNames.some((name) => name.includes(fixture))) continue;
      const project = new Project(config);
      const files = project.files.filter(({ fileName }) => fileName.includes(fixture));
      const changes = files.flatMap((file) => changesIn(project.program, file, names));
      outcomes.push(await tryBatches(project, files, deal(changes, runs, seed)));
    }
  }, noTimeout);

  it.for(names)("%s changes no report", (name) => {
    const failures = outcomes
      .flatMap(({ failures }) => failures)
      .filter(({ changes }) => changes[0]?.rewrite === name && !changes.some(isKnownGap));
    if (failures.length > 0)
      expect.fail(`${String(failures.length)} fail.\n\n${failures.map(describeFailure).join("\n")}`);
  });

  it("tries enough changes for that to mean something", async ({ annotate }) => {
    const [tried, refused] = [outcomes.flatMap(({ tried }) => tried), outcomes.flatMap(({ refused }) => refused)];
    const count = (changes: readonly Change[], name: string) =>
      changes.filter(({ rewrite }) => rewrite === name).length;
    await annotate(
      names
        .map((name) => `${name}: ${String(count(tried, name))}, of which ${String(count(refused, name))} refused`)
        .join("\n"),
    );
    expect(tried.length).toBeGreaterThan(refused.length);
    // One file need not have a site for every rewrite.
    if (fixture === "") expect(names.filter((name) => count(refused, name) >= count(tried, name) / 2)).toEqual([]);
  });
});
