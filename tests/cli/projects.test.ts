// Which files a run checks, and in which project.
import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { SPOOL } from "../end-to-end/support/samples.js";
import { IMPORT, Sandbox, TICKET, faulty, leak, tsconfig } from "./sandbox.js";

describe("one tsconfig", () => {
  const create = () =>
    new Sandbox({
      "tsconfig.json": tsconfig({ include: ["src"] }),
      ...faulty("src"),
      ...faulty("src/deep"),
      ...faulty("scripts"),
    });

  it("gives the files that it includes, from any folder", async () => {
    const sandbox = create();
    expect(await sandbox.places()).toEqual(["src/a.ts:3", "src/deep/a.ts:3"]);
    expect(await sandbox.places([], "src/deep")).toEqual(["a.ts:3"]);
  });

  it("is narrowed by paths and by --ignore, and overlapping paths report once", async () => {
    const sandbox = create();
    expect(await sandbox.places(["src/deep/", "src/deep/a.ts"])).toEqual(["src/deep/a.ts:3"]);
    expect(await sandbox.places(["--ignore", "deep"])).toEqual(["src/a.ts:3"]);
  });

  it("lends its options to a file or folder that is named and that it leaves out", async () => {
    const sandbox = create();
    sandbox.write({
      "tsconfig.json": tsconfig({ include: ["src"] }, { paths: { "~/*": ["./src/*"] } }),
      "scripts/a.ts": `import { issue } from "~/ticket";\n${leak()}`,
    });
    expect(await sandbox.places(["scripts"])).toEqual(["scripts/a.ts:3"]);
    expect(await sandbox.places(["scripts/a.ts"])).toEqual(["scripts/a.ts:3"]);
  });

  it("covers what its files import, but nothing installed", async () => {
    const sandbox = new Sandbox({
      "tsconfig.json": tsconfig({ files: ["main.ts"] }),
      "main.ts": `export * from "./src/a"; export * as b from "installed/a";`,
      ...faulty("src"),
      ...faulty("node_modules/installed"),
    });
    expect(await sandbox.places()).toEqual(["src/a.ts:3"]);
  });

  it("may have comments, a last comma, CRLF and a byte-order mark", async () => {
    const config = `\uFEFF// Options\r\n${tsconfig().replace(/}$/, ",\r\n}")}`;
    expect(await new Sandbox({ "tsconfig.json": config, ...faulty("src") }).places()).toEqual(["src/a.ts:3"]);
  });

  it("sees installed typings where it has no `types`, as it does under TypeScript 5", async () => {
    const sandbox = new Sandbox({
      "tsconfig.json": tsconfig({}, { types: undefined }),
      "node_modules/@types/tickets/index.d.ts": TICKET.replaceAll("export ", ""),
      "a.ts": leak(),
    });
    expect(await sandbox.places()).toEqual(["a.ts:2"]);
  });

  it("is chosen by --project, as a file or a folder", async () => {
    const sandbox = create();
    sandbox.write({ "tsconfig.scripts.json": tsconfig({ include: ["scripts"] }) });
    expect(await sandbox.places(["--project", "tsconfig.scripts.json"])).toEqual(["scripts/a.ts:3"]);
    expect(await sandbox.places(["-p", ".", "src/deep"])).toEqual(["src/deep/a.ts:3"]);
  });
});

describe("project references", () => {
  it("are followed from a solution, and read from source, whether or not they were built", async () => {
    const sandbox = new Sandbox({
      "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "app" }] }),
      "app/tsconfig.json": tsconfig({ references: [{ path: "../lib/tsconfig.lib.json" }] }),
      "app/print.ts": SPOOL.caller.replace("./spool", "../lib/spool"),
      "lib/tsconfig.lib.json": tsconfig({}, { composite: true, outDir: "dist" }),
      "lib/spool.ts": SPOOL.consuming,
      ...faulty("lib"),
    });
    expect(await sandbox.places()).toEqual(["app/print.ts:5", "lib/a.ts:3"]);
    expect(await sandbox.places([], "app")).toEqual(["print.ts:5"]);
  });

  it("may share a file, and refer to each other", async () => {
    const sandbox = new Sandbox({
      "tsconfig.json": tsconfig({ references: [{ path: "tsconfig.test.json" }] }, { composite: true }),
      "tsconfig.test.json": tsconfig({ references: [{ path: "." }] }, { composite: true }),
      ...faulty("src"),
    });
    expect(await sandbox.json()).toMatchObject({ summary: { findings: 1, files: 2 } });
  });
});

describe("workspaces", () => {
  const packages = Object.assign(
    {},
    ...["one", "two", "old"].map((name) => ({
      [`packages/${name}/package.json`]: JSON.stringify({ name }),
      [`packages/${name}/tsconfig.json`]: tsconfig(),
      ...faulty(`packages/${name}`),
    })),
  ) as Record<string, string>;

  it.each([
    ["package.json", JSON.stringify({ workspaces: ["packages/*", "!packages/old"] })],
    ["package.json", JSON.stringify({ workspaces: { packages: ["./packages/{one,two}/"] } })],
    ["pnpm-workspace.yaml", "packages:\r\n  # all but one\r\n  - packages/**\r\n  - '!**/old'\r\n"],
  ])("are read from %s as %j, and a project outside them is named", async (name, text) => {
    const { diagnostics, warnings } = await new Sandbox({ ...packages, [name]: text }).json();
    expect(diagnostics.map(({ at }) => at.file)).toEqual(["packages/one/a.ts", "packages/two/a.ts"]);
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^packages\/old\/tsconfig.json is neither/),
    ]);
  });

  it("each check their own files once, with their own options, though the root and a neighbour see them too", async () => {
    const sandbox = new Sandbox({
      "package.json": JSON.stringify({ workspaces: ["app", "lib"] }),
      "tsconfig.json": tsconfig(),
      "app/package.json": "{}",
      "app/main.ts": `export * from "lib/a";`,
      "lib/package.json": JSON.stringify({ name: "lib" }),
      "lib/tsconfig.json": tsconfig({}, { paths: { "~/*": ["./*"] } }),
      "lib/ticket.ts": TICKET,
      "lib/a.ts": `import { issue } from "~/ticket";\n${leak()}`,
      "node_modules/.keep": "",
    });
    fs.symlinkSync(sandbox.path("lib"), sandbox.path("node_modules/lib"), "junction");
    expect(await sandbox.json()).toMatchObject({ diagnostics: [{ at: { file: "lib/a.ts" } }], warnings: [] });
  });
});

describe("with no tsconfig at the top", () => {
  it("the projects below are checked, and the other sources with defaults, but nothing built or ignored", async () => {
    const javaScript = `import { issue } from "../src/ticket.js";\n${leak().replace(": boolean", "")}`;
    const sandbox = new Sandbox({
      "package.json": "{}",
      ".gitignore": "generated/\r\n",
      "server/tsconfig.json": tsconfig({ exclude: ["drafts"] }),
      ...faulty("server"),
      ...faulty("server/drafts"),
      ...faulty("src"),
      ...faulty("src/build"),
      ...faulty("src/generated"),
      ...faulty(".cache"),
      ...faulty("node_modules/installed"),
      ...Object.fromEntries(["bin/run.js", "dist/a.js", "src/a.js", "src/b.min.js"].map((name) => [name, javaScript])),
    });
    expect(await sandbox.places()).toEqual(["bin/run.js:3", "server/a.ts:3", "src/a.ts:3", "src/build/a.ts:3"]);
  });
});

describe("a repository", () => {
  it("takes nothing from a tsconfig around it", async () => {
    const sandbox = new Sandbox({ "tsconfig.json": "{ broken", "clone/.git/HEAD": "", ...faulty("clone") });
    expect(await sandbox.places([], "clone")).toEqual(["a.ts:3"]);
  });
});

describe("a source file", () => {
  it("gives the same finding with CRLF and a byte-order mark", async () => {
    const sandbox = Sandbox.with({ "a.ts": IMPORT + leak() });
    const plain = await sandbox.run();
    sandbox.write({ "a.ts": `\uFEFF${(IMPORT + leak()).replaceAll("\n", "\r\n")}` });
    expect(plain.status).toBe(1);
    expect(await sandbox.run()).toEqual(plain);
  });
});
