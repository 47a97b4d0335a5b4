// Whether a type is tracked depends on the package that declares it, however that package is installed.
import { beforeAll, describe, expect, it } from "vitest";
import { eslintConfig, type Files, outcome, Project } from "./support/project.js";

const LEASE = "export interface Lease { end(): void }\nexport declare function lease(): Lease;\n";
const LEASE_PACKAGES = [
  "plain",
  "reexported",
  "untyped",
  "@scope/untyped",
  "stored",
  "@app/workspace",
  "original",
  "lax",
];
const PNPM_FOLDER = "node_modules/.pnpm/stored@1.0.0/node_modules/stored";

function installed(name: string, typings: string, folder = `node_modules/${name}`): Files {
  return { [`${folder}/package.json`]: JSON.stringify({ name, version: "1.0.0" }), [`${folder}/index.d.ts`]: typings };
}

function untracked(source: string): string {
  return source.replace(/ \/\/ expect.*/g, "");
}

function misusesLease(specifier: string): string {
  return `import { lease } from "${specifier}";
export function dropped() {
  const held = lease(); // expect: must-consume
}
export function endedTwice() {
  const held = lease();
  held.end();
  held.end(); // expect: no-reuse-after-consume
}
`;
}

function misusesRuntime(specifier: string): string {
  return `import { borrow, consume, isConsumed, makeLinear, move, once, type Linear } from "${specifier}";
export function dropped(token: Linear<string>) { // expect: must-consume
  borrow(token, (text) => text.length);
}
export function reused() {
  const token = makeLinear(1);
  consume(move(token));
  isConsumed(token);
  consume(token); // expect: no-reuse-after-consume
}
export function aliased() {
  const token = makeLinear(1);
  const other = token; // expect: no-alias-linear
  consume(other);
}
export function calledTwice() {
  const start = once(() => 1);
  start();
  start(); // expect: no-reuse-after-consume
}
`;
}

const SOURCES = {
  "plain.ts": misusesLease("plain"),
  "reexported-by-a-package.ts": misusesLease("facade"),
  "reexported-by-the-project.ts": misusesLease("./barrel"),
  "types-package.ts": misusesLease("untyped"),
  "scoped-types-package.ts": misusesLease("@scope/untyped"),
  "pnpm.ts": misusesLease("stored"),
  "workspace.ts": misusesLease("@app/workspace"),
  "npm-alias.ts": misusesLease("renamed"),
  "manifest-with-a-comment.ts": misusesLease("commented"),
  "same-names-in-another-package.ts": untracked(misusesLease("lookalike")),
  "plugin-runtime.ts": misusesRuntime("eslint-plugin-linearity/runtime"),
  "standalone-runtime.ts": misusesRuntime("linearity"),
  "linear-of-another-package.ts": `import { scale, type Linear } from "charts";
export function dropped(axis: Linear<number>) {
  const other = scale();
  const alias = other;
}
`,
};

describe("contracts and runtimes", () => {
  const lease = {
    discipline: "linear",
    type: { from: "package", package: LEASE_PACKAGES, name: "Lease" },
    createdBy: ["lease"],
    consumedBy: ["end"],
  };
  const project = new Project({
    ...SOURCES,
    "eslint.config.js": eslintConfig({ settings: { linearity: { contracts: { lease } } } }),
    "barrel.ts": `export * from "plain";`,
    ...installed("plain", LEASE),
    ...installed("lookalike", LEASE),
    ...installed("reexported", LEASE),
    ...installed("facade", `export { lease } from "reexported";`),
    ...installed("@types/untyped", LEASE),
    ...installed("@types/scope__untyped", LEASE),
    ...installed("stored", LEASE, PNPM_FOLDER),
    ...installed("@app/workspace", LEASE, "packages/leases"),
    ...installed("original", LEASE, "node_modules/renamed"),
    "node_modules/commented/package.json": `// Not JSON, yet TypeScript reads it.\n{ "name": "lax" }`,
    "node_modules/commented/index.d.ts": LEASE,
    ...installed("charts", "export interface Linear<T> { at: T }\nexport declare function scale(): Linear<number>;"),
  });
  project.link("node_modules/stored", PNPM_FOLDER);
  project.link("node_modules/@app/workspace", "packages/leases");

  let results: ReturnType<Project["lint"]>;
  beforeAll(() => {
    results = project.lint(Object.keys(SOURCES));
  });

  it("resolve, so that silence means something", () => {
    expect(project.node(["node_modules/typescript/bin/tsc", "--noEmit"])).toMatchObject({ stdout: "", status: 0 });
  });

  it.each(Object.keys(SOURCES))("%s", (name) => {
    const { found, wanted } = outcome(project, results, name);
    expect(found).toEqual(wanted);
  });

  it("give the same messages for both runtimes", () => {
    const [bundled, standalone] = ["plugin-runtime.ts", "standalone-runtime.ts"].map((name) =>
      results[name]?.map(({ message }) => message),
    );
    expect(standalone).toEqual(bundled);
  });
});
