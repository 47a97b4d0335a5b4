// Builds dist/cjs (the plugin, the runtime and their typings), dist/cli (the command, with its own
// compiler) and dist/esm (the runtime alone).
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import process from "node:process";
import { build } from "esbuild";
import ts from "typescript";
import manifestOfPlugin from "./package.json" with { type: "json" };

const root = import.meta.dirname;
const require = createRequire(import.meta.url);
const { name, version, main, bin, exports, dependencies } = manifestOfPlugin;

/** @type {import("esbuild").BuildOptions} */
const bundling = {
  absWorkingDir: root,
  bundle: true,
  alias: { typescript: "./src/host/required.ts" },
  external: Object.keys(dependencies),
  platform: "node",
  target: "node20",
};

/** @param {string[]} options */
function compile(...options) {
  // Diagnostics go to stderr, since scripts read the tarball's name from the stdout of `npm pack`.
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...options], {
    cwd: root,
    stdio: ["ignore", process.stderr, process.stderr],
  });
}

/**
 * Returns typings for the types that a module exports, with each written out in full and its comments kept.
 * @param {string} file
 */
function expandTypes(file) {
  const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"] });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(file);
  if (!source) throw new Error(`${file} was not found.`);
  const aliases = source.statements
    .filter(ts.isTypeAliasDeclaration)
    .filter((alias) => ts.getCombinedModifierFlags(alias) & ts.ModifierFlags.Export);

  /** @param {ts.Type} type */
  const membersOf = (type) => (type.isUnion() ? type.types : [type]);
  /** @param {ts.Node | undefined} node */
  const commentOf = (node) => node?.getSourceFile().text.slice(node.getStart(undefined, true), node.getStart()) ?? "";

  // The largest first, so that a union is named as a whole and not by its parts.
  const named = aliases
    .filter((alias) => !alias.typeParameters)
    .map((alias) => ({ name: alias.name.text, members: membersOf(checker.getTypeAtLocation(alias)) }))
    .concat({ name: "boolean", members: membersOf(checker.getBooleanType()) })
    .sort((a, b) => b.members.length - a.members.length);

  /** @type {(type: ts.Type, beingDefined?: string) => string} */
  const print = (type, beingDefined) => {
    let rest = membersOf(checker.getNonNullableType(type));
    /** @type {string[]} */
    const names = [];
    for (const { name, members } of named) {
      if (name === beingDefined || !members.every((member) => rest.includes(member))) continue;
      names.push(name);
      rest = rest.filter((member) => !members.includes(member));
    }
    return [...names, ...rest.map(printMember)].join(" | ");
  };

  /** @type {(type: ts.Type) => string} */
  const printMember = (type) => {
    if (!(type.flags & ts.TypeFlags.Object)) return checker.typeToString(type);
    const [item, entry] = [type.getNumberIndexType(), type.getStringIndexType()];
    if (item) return `ReadonlyArray<${print(item)}>`;
    if (entry) return `Readonly<Record<string, ${print(entry)}>>`;
    const keys = type.getProperties().map((key) => {
      const name = key.flags & ts.SymbolFlags.Optional ? `${key.name}?` : key.name;
      return `${commentOf(key.declarations?.[0])}readonly ${name}: ${print(checker.getTypeOfSymbol(key))};\n`;
    });
    return `{\n${keys.join("")}}`;
  };

  /** @param {ts.TypeAliasDeclaration} alias */
  const printAlias = (alias) =>
    alias.typeParameters
      ? alias.getText()
      : `export type ${alias.name.text} = ${print(checker.getTypeAtLocation(alias), alias.name.text)};`;
  const unindented = aliases.map((alias) => `${commentOf(alias)}${printAlias(alias)}\n`).join("");
  return ts.createPrinter().printFile(ts.createSourceFile(file, unindented, ts.ScriptTarget.Latest));
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
compile("--project", "tsconfig.build.json");

// Valibot is bundled, since it wants TypeScript 5 as a peer. So the published typings cannot infer from its schemas.
const typings = path.join(root, "dist/cjs/src/contracts");
fs.writeFileSync(path.join(typings, "format.d.ts"), expandTypes(path.join(root, "src/contracts/format.ts")));
fs.rmSync(path.join(typings, "schemas.d.ts"));

await build({
  ...bundling,
  entryPoints: ["rules/index.cts"],
  outfile: main,
  define: { "import.meta.url": "__filename" },
  // Node finds the named exports of a CommonJS file by reading its text, and cannot see through `export = plugin`.
  footer: { js: "0 && (module.exports = { meta, rules, configs });" },
});
await build({
  ...bundling,
  entryPoints: ["rules/check.ts"],
  outfile: path.join(path.dirname(main), "check.cjs"),
  format: "iife",
  globalName: "check",
  banner: { js: "module.exports = (compiler) => {" },
  footer: { js: "return check;\n};" },
});

const cli = path.dirname(bin.linearity);
await build({ ...bundling, entryPoints: ["src/cli/bin.ts"], outdir: cli, format: "esm" });
await build({
  ...bundling,
  entryPoints: ["src/cli/child.ts"],
  outdir: cli,
  format: "esm",
  // An `import` of it would have Node scan its 9 MB twice.
  banner: {
    js: 'const compiler = (await import("node:module")).createRequire(import.meta.url)("./typescript/lib/typescript.js");',
  },
});

// pnpm and Yarn would swap a dependency on TypeScript for the project's. One under an alias would take over its `tsc`.
const compilerRoot = path.dirname(require.resolve("typescript/package.json"));
for (const file of fs.readdirSync(compilerRoot, { recursive: true, encoding: "utf8" }))
  if (/^(LICENSE|ThirdPartyNotice)|^lib.(typescript\.js|lib\..*d\.ts)$/.test(file))
    fs.cpSync(path.join(compilerRoot, file), path.join(root, cli, "typescript", file));
fs.writeFileSync(path.join(root, cli, "typescript/package.json"), '{ "name": "typescript", "type": "commonjs" }\n');

// The bundles have a copy of each. ts-api-utils is among them because it imports the compiler too.
for (const bundled of ["ts-api-utils", "valibot"])
  fs.cpSync(path.join(require.resolve(bundled), "../../LICENSE.md"), path.join(root, `dist/LICENSE.${bundled}.md`));

const asCommonJs = ["--module", "commonjs", "--moduleResolution", "bundler"];
compile("--project", "src/runtime");
compile("--project", "src/runtime", ...asCommonJs, "--outDir", path.dirname(exports["./runtime"].require));

// Marks the folder as CommonJS.
const manifest = { name, version, type: "commonjs", sideEffects: false };
fs.writeFileSync(path.join(root, "dist/cjs/package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
