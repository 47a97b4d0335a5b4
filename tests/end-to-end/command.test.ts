// The `linearity` command, from the packed package, in a project that has no ESLint.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { Project, outcome } from "./support/project.js";
import { faults, TICKET } from "./support/samples.js";

const BIN = `node_modules/${manifest.name}/${manifest.bin.linearity}`;

function withoutEslint(): Project {
  const project = new Project({ "ticket.ts": TICKET, "faults.ts": faults() });
  for (const name of ["eslint.config.js", "node_modules/eslint", "node_modules/typescript-eslint"])
    fs.unlinkSync(project.path(name));
  return project;
}

describe("the command", () => {
  it("is a script that prints its findings and exits with 1", () => {
    const project = withoutEslint();
    const { status, stdout, stderr } = project.node([BIN]);
    expect(project.read(BIN)).toMatch(/^#!\/usr\/bin\/env node\n/);
    expect(stdout).toMatch(/3 findings.* 3 values tracked in 2 files\./);
    expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
  });

  it("keeps its exit code, and says nothing, when its reader has left", async () => {
    const child = spawn(process.execPath, [BIN, "ticket.ts"], { cwd: withoutEslint().root });
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, "close")])).toEqual(["", [0, null]]);
  });

  it("leaves a file whole when a write falls short, and names it with those that it changed", () => {
    const project = withoutEslint();
    const source = `import { issue } from "./ticket";
      export function one() { const ticket = issue(); try {} finally { ticket.punch(); } }
      export function two(early: boolean) { const ticket = issue(); if (early) throw null; ticket.punch(); }`;
    const large = source + "\n// padding".repeat(4000);
    project.write({ "a.ts": source, "b.ts": large });
    const names = fs.readdirSync(project.root);
    const command = ["-c", 'ulimit -f 8; "$0" "$1" --fix a.ts b.ts', process.execPath, BIN];
    const { status, stderr } = spawnSync("bash", command, { cwd: project.root, encoding: "utf8" });
    expect(stderr).toMatch(/^linearity: b\.ts could not be written.*\nAlready changed: a\.ts\.\n$/);
    expect(status).toBe(2);
    expect(project.read("b.ts")).toBe(large);
    expect(fs.readdirSync(project.root)).toEqual(names);
  });

  it("says what to do when it runs out of heap", () => {
    const project = withoutEslint();
    project.write({ "large.ts": "export const a = [1, 2, { b: 3 }];\n".repeat(200_000) });
    const { status, stderr } = project.node(["--max-old-space-size=64", BIN]);
    expect(stderr).toMatch(/^linearity: It ran out of memory\. .*--max-old-space-size=\d+.*\n$/);
    expect(status).toBe(2);
  });
});

describe("beside TypeScript 7, which has no API", () => {
  function besideTypeScript7(): Project {
    const project = new Project({ "ticket.ts": TICKET, "faults.ts": faults() });
    fs.unlinkSync(project.path("node_modules/typescript"));
    project.write({
      "node_modules/typescript/package.json": JSON.stringify({ name: "typescript", version: "7.1.2" }),
      "node_modules/typescript/index.js": 'exports.version = "7.1.2";',
    });
    return project;
  }

  it("the command uses its own compiler", () => {
    expect(besideTypeScript7().node([BIN]).stdout).toMatch(/^3 findings/m);
  });

  // typescript-eslint is a link into the repository, where it finds TypeScript 6.
  it("the rules use the parser's", () => {
    const project = besideTypeScript7();
    const { found, wanted } = outcome(project, project.lint(), "faults.ts");
    expect(found).toEqual(wanted);
  });
});

describe("the package", () => {
  it("has the page that each rule links to, and the schema of contracts", () => {
    const project = withoutEslint();
    const { urls, schema } = project.evaluate(`
      import { rules } from "eslint-plugin-linearity";
      console.log(JSON.stringify({
        urls: Object.entries(rules).map(([name, { meta }]) => [name, meta.docs.url]),
        schema: import.meta.resolve("eslint-plugin-linearity/contracts.schema.json"),
      }));
    `) as { urls: [string, string][]; schema: string };
    expect(urls).toHaveLength(3);
    for (const [name, url] of urls) expect(project.read(fileURLToPath(url)).split("\n")[0]).toContain(name);
    expect(JSON.parse(project.read(fileURLToPath(schema)))).toHaveProperty("properties.contracts");
  });
});
