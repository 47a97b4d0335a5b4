import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import ts from "typescript";
import { describe, expect, it, onTestFinished } from "vitest";
import { checkOut, parseClones } from "./checkout.js";
import { faults, plant } from "./faults.js";
import { findPlaces } from "./places.js";
import { meetsBar } from "./precision.js";
import { projectNames } from "./projects.js";
import { judge, readVerdicts, recordVerdicts } from "./verdicts.js";

function temporaryFolder() {
  const folder = fs.mkdtempSync(path.join(tmpdir(), "linearity-test-"));
  onTestFinished(() => {
    fs.rmSync(folder, { recursive: true });
  });
  return folder;
}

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
    expect(projectNames.flatMap(readVerdicts).length).toBeGreaterThan(0);
  });

  it("pair with reports one to one", () => {
    const verdicts = [1, 2].map((line) => ({ ...at(line), verdict: "real" as const, reason: "It leaks." }));
    const { judged, lost } = judge([at(1), at(1)], verdicts);
    expect(judged.map(({ verdict }) => verdict)).toEqual(["real", undefined]);
    expect(lost).toEqual([verdicts[1]]);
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
    expect(meetsBar({ real, harmless, false: wrong, unjudged: 0 })).toBe(meets);
  });
});

describe("an application", () => {
  function application() {
    const repository = temporaryFolder();
    const git = (...command: string[]) =>
      execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...command], { cwd: repository });
    fs.mkdirSync(path.join(repository, "src"));
    git("init", "--quiet");
    const [commit = ""] = ["old", "new"].map((text) => {
      for (const file of ["src/a.tsx", "src/a.test.ts", "src/a.css", "b.ts"]) {
        fs.writeFileSync(path.join(repository, file), text);
      }
      git("add", ".");
      git("commit", "--quiet", "--no-gpg-sign", "--message", text);
      return git("rev-parse", "HEAD").toString().trim();
    });
    return { git, kind: "application", name: "adcp", repository, commit, linted: ["src"] } as const;
  }

  it.each(["its repository", "a local clone"])("is taken at its commit from %s, which stays as it was", (source) => {
    const [app, folder] = [application(), temporaryFolder()];
    checkOut(app, folder, source === "a local clone" ? app.repository : undefined);
    expect(fs.readdirSync(folder, { recursive: true })).toEqual(["src", path.join("src", "a.tsx")]);
    expect(fs.readFileSync(path.join(folder, "src/a.tsx"), "utf8")).toBe("old");
    expect(app.git("status", "--porcelain").toString()).toBe("");
  });

  it("must be named by --clone", () => {
    expect(() => parseClones(["rxjs=../rxjs"])).toThrow("--clone takes application=folder, for one of formsg, adcp");
  });
});
