// Which files a run checks, and in which project.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { SPOOL } from "../end-to-end/support/samples.js";
import { type Files, IMPORT, Sandbox, TICKET, faulty, leak, tsconfig } from "./sandbox.js";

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
      [`build/${name}/package.json`]: JSON.stringify({ name }),
      [`build/${name}/tsconfig.json`]: tsconfig(),
      ...faulty(`build/${name}`),
    })),
  ) as Record<string, string>;

  it.each([
    ["package.json", JSON.stringify({ workspaces: ["build/*", "!build/old"] })],
    ["package.json", JSON.stringify({ workspaces: { packages: ["./build/{one,two}/"] } })],
    ["pnpm-workspace.yaml", "packages:\r\n  # all but one\r\n  - build/**\r\n  - '!**/old'\r\n"],
  ])("are read from %s as %j, and count as source whatever folder they are in", async (name, text) => {
    const { diagnostics, warnings } = await new Sandbox({ ...packages, [name]: text }).json();
    expect(diagnostics.map(({ at }) => at.file)).toEqual(["build/one/a.ts", "build/two/a.ts"]);
    expect(warnings).toMatchObject([{ kind: "unchecked", files: ["build/old/a.ts", "build/old/ticket.ts"] }]);
  });

  it.each([
    ["tsconfig.json", '{ "extends": "absent/tsconfig.json" }', /absent\/tsconfig.json/],
    ["tsconfig.json", "{ broken", /^build\/two\/tsconfig.json:1/],
    ["tsconfig.json", undefined, /^tsconfig.json references build\/two\/tsconfig.json, which does not exist/],
    ["package.json", '{ "name": "two", "linearity": 1 }', /Invalid two\/package.json/],
    ["package.json", "{ broken", /^build\/two\/package.json:1/],
  ])("go on past one whose %s is %s, even if it is referenced", async (name, text, problem) => {
    const { diagnostics, warnings } = await new Sandbox({
      ...packages,
      "package.json": JSON.stringify({ workspaces: ["build/*"] }),
      "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "build/two" }] }),
      [`build/two/${name}`]: text,
    }).json();
    expect(diagnostics.map(({ at }) => at.file)).toContain("build/one/a.ts");
    expect(warnings.filter(({ kind }) => kind === "project").map(({ message }) => message)).toEqual([
      expect.stringMatching(problem),
    ]);
  });

  it("are not what a build leaves in a folder that their pattern matches", async () => {
    const sandbox = new Sandbox({
      "pnpm-workspace.yaml": "packages: [packages/**]",
      "packages/one/package.json": '{ "name": "one" }',
      "packages/one/main.ts": "",
      "packages/one/dist/esm/package.json": '{ "type": "module" }',
      "packages/one/dist/esm/a.js": "",
    });
    expect(await sandbox.json()).toMatchObject({ summary: { files: 1 }, warnings: [] });
  });

  it("may be links to folders elsewhere, and a link to a folder that is checked anyway adds nothing", async () => {
    const sandbox = new Sandbox({
      "repo/package.json": JSON.stringify({ workspaces: ["packages/*"] }),
      "repo/packages/own/package.json": "{}",
      ...faulty("repo/packages/own"),
      "elsewhere/package.json": "{}",
      "repo/tsconfig.json": tsconfig(),
      "base.json": tsconfig(),
      "elsewhere/tsconfig.json": '{ "extends": "../base.json" }',
      ...faulty("elsewhere"),
    });
    const links = { linked: "elsewhere", alias: "repo/packages/own", around: ".", dangling: "absent" };
    for (const [name, target] of Object.entries(links))
      fs.symlinkSync(sandbox.path(target), sandbox.path(`repo/packages/${name}`), "junction");
    expect(await sandbox.json([], "repo")).toMatchObject({
      diagnostics: [{ at: { file: "../elsewhere/a.ts" } }, { at: { file: "packages/own/a.ts" } }],
      warnings: [],
    });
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

describe("a file that the root's tsconfig leaves out", () => {
  const withSource = (files: Files) =>
    new Sandbox({
      "package.json": "{}",
      "tsconfig.json": tsconfig({ include: ["src"] }),
      "src/ticket.ts": TICKET,
      ...files,
    });
  const aliased = { "server/a.ts": `import { issue } from "~/ticket";\n${leak()}` };

  it.each<[string, Files]>([
    [
      "a sibling tsconfig",
      { "tsconfig.server.json": tsconfig({ include: ["server"] }, { paths: { "~/*": ["./src/*"] } }), ...aliased },
    ],
    ["a nested tsconfig", { "server/tsconfig.json": tsconfig({}, { paths: { "~/*": ["../src/*"] } }), ...aliased }],
    ["a nested package", { "server/package.json": "{}", ...faulty("server") }],
  ])("is checked under %s", async (_, files) => {
    expect(await withSource(files).json()).toMatchObject({
      diagnostics: [{ at: { file: "server/a.ts" } }],
      warnings: [],
    });
  });

  it("is otherwise counted in one warning, with components, and TypeScript where output goes", async () => {
    const others = ["vite.config.js", "src/App.vue", "build/a.ts", ".github/a.ts"];
    const onPurpose = ["dist/a.js", "dist/a.d.ts", "generated/a.ts", "old/a.ts", "node_modules/a/a.ts"];
    const sandbox = withSource({
      ".gitignore": "generated",
      "tsconfig.base.json": tsconfig(),
      ...faulty("scripts"),
      ...Object.fromEntries([...others, ...onPurpose].map((name) => [name, ""])),
    });
    const { status, warnings } = await sandbox.json(["--ignore", "old"]);
    expect(status).toBe(0);
    expect(warnings.map(({ message }) => message)).toEqual([
      "6 source files were not checked. No project includes scripts/ (2), vite.config.js, .github/a.ts, build/a.ts: add each to a tsconfig, name it as a path, or --ignore it. The command cannot read .vue files: src/App.vue.",
    ]);
    expect((await sandbox.json(["-p", "."])).warnings).toMatchObject([{ files: ["src/App.vue"] }]);
  });
});

describe("a tsconfig for TypeScript 7", () => {
  it.each([
    { target: "ES2026", lib: undefined, checkers: 4 },
    { lib: ["es2026", "es2026.json"], singleThreaded: true },
  ])("is read with %j, in a base too", async (options) => {
    const sandbox = new Sandbox({
      "base.json": tsconfig({}, options),
      "tsconfig.json": '{ "extends": "./base.json", "watchOptions": { "watchInterval": 1 } }',
      "a.ts": "export function f() { new DisposableStack(); }",
    });
    expect(await sandbox.json()).toMatchObject({ summary: { findings: 1 }, warnings: [] });
  });
});

describe("ignore files", () => {
  const FOLDERS = ["app/debug", "app/gen", "app/lib/gen", "app/lib/gen/deep", "app/local", "app/sub/gen", "app/top"];
  const git = (cwd: string, ...args: string[]) => execFileSync("git", args, { cwd, encoding: "utf8" });

  it.each(["false", "true"])("mean what they do to git, whose core.ignoreCase is %s", async (ignoresCase) => {
    const sandbox = new Sandbox({
      ".gitignore": "\uFEFFDebug/\r\ngen/\r\n/top\r\n",
      "app/lib/.gitignore": "!gen/\ndeep/a.ts\n*/deep/",
      ...Object.fromEntries(FOLDERS.map((folder) => [`${folder}/a.ts`, TICKET + leak()])),
    });
    const repositories = [".", "app/sub"];
    for (const folder of repositories) git(sandbox.path(folder), "init", "--quiet");
    git(sandbox.root, "config", "core.ignoreCase", ignoresCase);
    sandbox.write({ ".git/info/exclude": "local", "app/gen/kept.ts": TICKET + leak() });
    git(sandbox.root, "add", "--force", "app/gen/kept.ts");
    const listed = repositories.flatMap((folder) =>
      git(sandbox.path(folder), "ls-files", "--cached", "--others", "--exclude-standard", "*.ts")
        .split("\n")
        .filter((name) => name.endsWith(".ts"))
        .map((name) => path.posix.relative("app", `${folder}/${name}`)),
    );
    expect(listed).toHaveLength(ignoresCase === "true" ? 4 : 5);
    expect((await sandbox.json([], "app")).diagnostics.map(({ at }) => at.file)).toEqual(listed.sort());
  });

  it("do not hide a folder that is asked for", async () => {
    const sandbox = new Sandbox({ ".git/HEAD": "", ".gitignore": "*", ...faulty("scratch/src") });
    expect(await sandbox.places(["scratch"])).toEqual(["scratch/src/a.ts:3"]);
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
