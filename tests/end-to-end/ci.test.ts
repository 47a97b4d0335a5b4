// The recipes of docs/ci.md, through the `eslint` command.
import { beforeAll, describe, expect, it } from "vitest";
import { expected, reported } from "../support/lint.js";
import { outcome, Project, tsconfig } from "./support/project.js";
import { faults, SPOOL, TICKET } from "./support/samples.js";

interface Sarif {
  version: string;
  runs: {
    tool: { driver: { rules: { id: string; shortDescription?: { text: string } }[] } };
    results: {
      ruleId: string;
      level: string;
      locations: { physicalLocation: { artifactLocation: { uri: string }; region: { startLine: number } } }[];
    }[];
  }[];
}

const SARIF_FORMATTER = "@microsoft/eslint-formatter-sarif";

describe("a project with faults", () => {
  const create = () => new Project({ "ticket.ts": TICKET, "faults.ts": faults() }, [SARIF_FORMATTER]);

  it("exits with 1, and with 0 for its correct files", () => {
    const project = create();
    const { status, stdout } = project.eslint();
    expect(stdout).toContain("3 problems (3 errors, 0 warnings)");
    expect(status).toBe(1);
    expect(project.eslint(["ticket.ts"])).toMatchObject({ status: 0, stdout: "", stderr: "" });
  });

  it("is written as SARIF", () => {
    const project = create();
    expect(project.eslint(["--format", SARIF_FORMATTER, "--output-file", "eslint.sarif"]).status).toBe(1);
    const { version, runs } = JSON.parse(project.read("eslint.sarif")) as Sarif;
    const results = runs.flatMap((run) => run.results);
    const reports = results.flatMap(({ ruleId, level, locations }) =>
      locations.map(({ physicalLocation: { artifactLocation, region } }) =>
        [artifactLocation.uri.split("/").at(-1), level, region.startLine, ruleId.replace("linearity/", "")].join(" "),
      ),
    );
    const describedRules = runs.flatMap(({ tool }) => tool.driver.rules).filter((rule) => rule.shortDescription?.text);
    expect(version).toBe("2.1.0");
    expect(reports.sort()).toEqual(expected(faults()).map((report) => `faults.ts error ${report}`));
    expect(describedRules.map(({ id }) => id).sort()).toEqual(results.map(({ ruleId }) => ruleId).sort());
  });

  it("passes once they are suppressed in bulk, fails on a new one, and has fixed ones pruned", () => {
    const project = create();
    const rules = ["must-consume", "no-alias-linear", "no-reuse-after-consume"].map((rule) => `linearity/${rule}`);
    expect(project.eslint(rules.flatMap((rule) => ["--suppress-rule", rule])).status).toBe(0);
    expect(JSON.parse(project.read("eslint-suppressions.json"))).toEqual({
      "faults.ts": Object.fromEntries(rules.map((rule) => [rule, { count: 1 }])),
    });

    project.write({ "new.ts": `import { issue } from "./ticket";\nissue();\n` });
    const results = project.lint();
    expect(results["faults.ts"]).toEqual([]);
    expect(reported(results["new.ts"] ?? [])).toEqual(["2 must-consume"]);

    project.write({ "new.ts": "", "faults.ts": "" });
    expect(project.eslint().status).toBe(2);
    expect(project.eslint(["--prune-suppressions"]).status).toBe(0);
    expect(JSON.parse(project.read("eslint-suppressions.json"))).toEqual({});
  });
});

describe("a monorepo", () => {
  const PACKAGES = ["core", "shop", "till"];
  const callerOfCore = SPOOL.caller
    .replace("./spool", "@app/core/spool")
    .replace(`("more");`, "$& // expect: no-reuse-after-consume");
  const project = new Project({
    "packages/core/ticket.ts": TICKET,
    "packages/core/spool.ts": SPOOL.consuming,
    "packages/core/faults.ts": faults(),
    "packages/shop/faults.ts": faults("@app/core/ticket"),
    "packages/shop/print.ts": callerOfCore,
    "packages/till/print.ts": callerOfCore,
  });
  for (const name of PACKAGES) {
    project.write({
      [`packages/${name}/package.json`]: JSON.stringify({ name: `@app/${name}` }),
      [`packages/${name}/tsconfig.json`]: tsconfig(),
    });
    project.link(`node_modules/@app/${name}`, `packages/${name}`);
  }

  let whole: ReturnType<Project["lint"]>;
  beforeAll(() => {
    whole = project.lint(["packages"]);
  });

  it("is followed from one package into another", () => {
    const outcomes = Object.keys(whole).map((name) => outcome(project, whole, name));
    expect(outcomes).toHaveLength(6);
    expect(outcomes.map(({ found }) => found)).toEqual(outcomes.map(({ wanted }) => wanted));
  });

  it("gives the same reports under --concurrency", () => {
    expect(project.lint(["--concurrency", "2", "packages"])).toEqual(whole);
  });

  it("gives the same reports a package at a time", () => {
    const shards = PACKAGES.flatMap((name) => Object.entries(project.lint([], `packages/${name}`)));
    expect(Object.fromEntries(shards)).toEqual(whole);
  });
});

describe("--cache", () => {
  it("misses a report that a change in another file causes", () => {
    const project = new Project({ "spool.ts": SPOOL.lending, "print.ts": SPOOL.caller });
    expect(project.lint(["--cache"])["print.ts"]).toEqual([]);
    project.write({ "spool.ts": SPOOL.consuming });
    expect(project.lint(["--cache"])["print.ts"]).toEqual([]);
    expect(reported(project.lint()["print.ts"] ?? [])).toEqual([SPOOL.reportOnceConsuming]);
  });
});
