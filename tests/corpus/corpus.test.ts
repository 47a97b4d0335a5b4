import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { parts } from "./check-reports.js";
import { checkOut } from "./checkout.js";
import { faults, plant } from "./faults.js";
import { readList, writeJson } from "./json.js";
import { lintFolders, reportsOf } from "./linter.js";
import { findPlaces } from "./places.js";
import { meetsBar, tally } from "./precision.js";
import { projectNames } from "./projects.js";
import { repositories, repositoryNames } from "./repositories.js";
import { drawSample, figureOf, type Labelled, playRound } from "./round.js";
import { temporaryFolder, temporaryRepository, writeTexts } from "./support.js";
import { watchImports } from "./unresolved-imports.js";
import { judge, type Label, readVerdicts, recordVerdicts, type Verdict } from "./verdicts.js";

describe("places", () => {
  const placesIn = (code: string) => findPlaces(ts.createSourceFile("a.ts", code, ts.ScriptTarget.Latest, true));

  it.each([
    ["const x = await lock();", "x();", ["x()"]],
    ["const x = new Socket();", "await x?.close();", ["x.close()"]],
    ["const x = setTimeout(f) as Timer;", "if (x) clearTimeout(x);", ["clearTimeout(x)"]],
    ["const x = pool.take();", "pool.release(x);", ["release(x)"]],
    ["const x = open(), y = open();", "y.end(); x.close();", ["x.close()"]],
    ["const x = name();", "x.endsWith('a'); log(x);", []],
    ["const x = this.file;", "x.close();", []],
    ["const x = open();", "later(() => x.close());", []],
  ])("of `%s` with `%s` in the finally", (acquire, release, kinds) => {
    const places = placesIn(`async function run() { ${acquire} try {} finally { ${release} } }`);
    expect(places.map(({ kind }) => kind)).toEqual(kinds);
  });

  it("take a fault and keep their lines", () => {
    const code = "function run() { const x = open(); try {} finally { x.rollback(); x\r\n.close(); } }";
    expect(plant(faults["no-release"], placesIn(code), code)).toBe(
      "function run() { const x = open(); try {} finally { Promise.resolve(); Promise.resolve(\r\n); } }",
    );
    expect(plant(faults["early-exit"], placesIn(code), code)).toMatch(/open\(\); if .* throw .*; try {} finally { x/);
  });
});

describe("verdicts", () => {
  const at = (line: number) => ({ project: "rxjs", file: "a.ts", line, rule: "linearity/must-consume" });

  it("are all well formed", () => {
    expect([...projectNames, ...repositoryNames()].flatMap(readVerdicts).length).toBeGreaterThan(0);
  });

  const on = (line: number, verdict: Verdict["verdict"]) => ({ ...at(line), verdict, reason: "Why." });
  const labelsOf = (...input: Parameters<typeof judge>) => judge(...input).judged.map(({ verdict }) => verdict);

  it("label every report on their line, in turn where there are several", () => {
    expect(labelsOf([at(1), at(1), at(2)], [on(1, "real")])).toEqual(["real", "real", undefined]);
    expect(labelsOf([at(1), at(1)], [on(1, "real"), on(1, "false")])).toEqual(["real", "false"]);
  });

  it("are for one rule, or for any if they name none", () => {
    const verdicts = [on(1, "real"), on(2, "real")];
    const reports = [1, 2].map((line) => ({ ...at(line), rule: "linearity/no-reuse" }));
    expect(labelsOf(reports, verdicts)).toEqual([undefined, undefined]);
    expect(labelsOf(reports, [{ ...on(1, "real"), rule: undefined }])).toEqual(["real", undefined]);
  });

  it("are lost only if real", () => {
    const verdicts = [on(1, "real"), on(2, "harmless"), on(3, "false"), on(4, "missed")];
    expect(judge([], verdicts)).toEqual({ judged: [], lost: [verdicts[0]], obsolete: verdicts.slice(1, 3), won: [] });
  });

  it("of a missed fault are won by a step on their line, unless the report is known not to be real", () => {
    const report = { ...at(1), path: [{ file: "a.ts", line: 5, note: "dropped here" }] };
    const missed = [on(1, "missed"), on(5, "missed"), on(6, "missed")];
    expect(judge([report], missed)).toMatchObject({ judged: [{ verdict: "real" }], won: missed.slice(0, 2) });
    expect(judge([report], [...missed, on(1, "false")])).toMatchObject({ judged: [{ verdict: "false" }], won: [] });
  });

  it("are not recorded while one is blank", () => {
    const file = path.join(temporaryFolder(), "labelled.json");
    fs.writeFileSync(file, JSON.stringify([{ ...at(1), verdict: "", reason: "It leaks." }]));
    expect(() => recordVerdicts(file)).toThrow('"verdict" must be one of real, harmless, false');
  });

  it.each([
    [6, 3, 1, true],
    [59, 41, 0, false],
    [89, 0, 11, false],
    [0, 0, 0, false],
  ])("with %i real, %i harmless and %i false meet the bar: %s", (real, harmless, wrong, meets) => {
    expect(meetsBar({ real, harmless, false: wrong, unread: 0 }, { mostFalse: 0.1, leastReal: 0.6 })).toBe(meets);
  });
});

describe("repositories", () => {
  it("each have a name of their own, and pin what they take", () => {
    const names = [...projectNames, ...repositories.map(({ name }) => name)];
    expect(new Set(names).size).toBe(names.length);
    for (const { name, repository, commit, folder, typings } of repositories) {
      expect([name, repository, commit, folder].join(" ")).toMatch(/^[\w.-]+ https:\S+ [\da-f]{40} \S+$/);
      for (const version of Object.values(typings)) expect(version).toMatch(/^(npm:.+@)?\d+\.\d+\.\d+(-.+)?$/);
    }
  });

  it("are in no part of the corpus while they wait for a round", () => {
    const members = parts.flatMap((part) => part.members);
    for (const { name, round } of repositories) expect(members.includes(name)).toBe(round === undefined);
  });

  it("have their .vue and .ts files checked through ESLint, with the types of a referenced tsconfig", async () => {
    const folder = temporaryFolder();
    const compilerOptions = { composite: true, module: "preserve", types: [], paths: { "@/*": ["./src/*"] } };
    writeJson(path.join(folder, "tsconfig.json"), { files: [], references: [{ path: "./tsconfig.app.json" }] });
    writeJson(path.join(folder, "tsconfig.app.json"), { compilerOptions, include: ["src/**/*", "src/**/*.vue"] });
    const component = '<template><p /></template>\n<script setup lang="ts">\nimport { a } from "@/a";\n</script>\n';
    const files = { "a.ts": "export const a = 1;", "b.vue": component, "c.js": "", "d.d.ts": "}" };
    writeTexts(path.join(folder, "src"), files);

    const unresolved: string[] = [];
    const watcher = watchImports((_, imports) => unresolved.push(...imports));
    const results = await lintFolders(folder, ["src"], [{ rules: { "no-unused-vars": "error" } }, watcher]);
    expect(results.map(({ filePath }) => path.basename(filePath)).sort()).toEqual(["a.ts", "b.vue"]);
    expect(reportsOf(results, folder)).toMatchObject([{ file: "src/b.vue", line: 3 }]);
    expect(unresolved).toEqual([]);
  });
});

describe("a blind round", () => {
  const reportsOn = (length: number) =>
    Array.from({ length }, (_, index) => ({ file: "a.ts", line: index + 1, rule: "r", messageId: "m", message: "M." }));
  /** Without `kind`, each is of a kind of its own. */
  const some = (length: number, verdict: Label, kind?: string, project = "a"): Labelled[] =>
    Array.from({ length }, (_, index) => ({ project, verdict, kind: kind ?? `${verdict} ${String(index)}` }));

  it("draws 30 reports by its seed alone, or all where there are fewer", () => {
    const reports = reportsOn(100);
    expect(new Set(drawSample(reports, 1)).size).toBe(30);
    expect(drawSample(reports.toReversed(), 1)).toEqual(drawSample(reports, 1));
    expect(drawSample(reports, 2)).not.toEqual(drawSample(reports, 1));
    expect(drawSample(reportsOn(7), 1)).toHaveLength(7);
  });

  it.each([
    [21, 6, 3, "passes"],
    [20, 7, 3, "fails"],
    [26, 0, 4, "fails"],
    [29, 0, 0, "has too few reports"],
  ])("with %i real, %i harmless and %i false %s", (real, harmless, wrong, outcome) => {
    const reports = [...some(real, "real"), ...some(harmless, "harmless"), ...some(wrong, "false")];
    expect(figureOf(reports).outcome).toBe(outcome);
  });

  it("counts the first five of a kind in each application", () => {
    const reports = [...some(2, "harmless", "Timer "), ...some(30, "real", "timer"), ...some(6, "real", "timer", "b")];
    const { counted, outcome } = figureOf(reports);
    expect(tally(counted)).toEqual({ real: 8, harmless: 2, false: 0, unread: 0 });
    expect(outcome).toBe("has too few reports");
  });

  it("fails on a kind that is false five times in one application, counted or not", () => {
    const reports = [...some(90, "real"), ...some(5, "real", "timer"), ...some(4, "false", "timer")];
    expect(figureOf([...reports, ...some(1, "false", "timer", "b")]).outcome).toBe("passes");
    expect(figureOf([...reports, ...some(1, "false", "timer")])).toMatchObject({
      outcome: "fails",
      falseKinds: ["a: timer"],
    });
  });

  it("checks five applications once, and then only as many as it needs", async () => {
    const log = vi.spyOn(console, "log").mockReturnValue();
    onTestFinished(() => {
      log.mockRestore();
    });
    const folder = temporaryFolder();
    const checked: string[] = [];
    const play = () =>
      playRound({
        seed: 1,
        folder,
        names: ["g", "f", "e", "d", "c", "b", "a"],
        prepare: () => undefined,
        check: (name) => Promise.resolve(reportsOn(checked.push(name) === 1 ? 0 : 6)),
      });
    const labelAll = () => {
      for (const file of checked.map((name) => path.join(folder, `${name}.json`))) {
        const labels = (index: number) => ({ verdict: "real", kind: String(index), reason: "Why." });
        writeJson(
          file,
          readList(file).map((entry, index) => ({ ...entry, ...labels(index) })),
        );
      }
    };

    expect([await play(), await play(), checked.join("")]).toEqual([false, false, "gfedc"]);
    expect(log).toHaveBeenCalledWith(expect.stringContaining("need a label: 24 of 24"));
    labelAll();
    expect([await play(), checked.join("")]).toEqual([false, "gfedcb"]);
    labelAll();
    expect([await play(), checked.join("")]).toEqual([true, "gfedcb"]);
  });
});

describe("an application", () => {
  function application() {
    const history = ["old", "new"].map((text) => ({ "src/a.tsx": text, "src/a.css": text }));
    const { git, repository, commits } = temporaryRepository(...history);
    return { git, repository, commit: commits[0] ?? "" };
  }

  const isWanted = (file: string) => file.endsWith(".tsx");
  const repository = "https://example.com/owner/name.git";

  it("is taken at its commit from its repository, which stays as it was", () => {
    const [app, folder] = [application(), temporaryFolder()];
    checkOut(app, isWanted, folder, undefined);
    expect(fs.readdirSync(folder, { recursive: true })).toEqual(["src", path.join("src", "a.tsx")]);
    expect(fs.readFileSync(path.join(folder, "src/a.tsx"), "utf8")).toBe("old");
    expect(app.git("status", "--porcelain").toString()).toBe("");
  });

  it("is taken from a folder of clones, if one is given", () => {
    const [{ git, commit }, folder, clones] = [application(), temporaryFolder(), temporaryFolder()];
    const take = () => {
      checkOut({ repository, commit }, isWanted, folder, clones);
    };
    const clone = path.join(clones, "owner+name", "repo");
    expect(take).toThrow(`Could not read ${commit} from ${clone}`);
    git("clone", "--quiet", "--bare", ".", clone);
    take();
    expect(fs.readFileSync(path.join(folder, "src/a.tsx"), "utf8")).toBe("old");
  });
});
