// The runtime as users get it: built and packed in a copy of the repository, then unpacked into a project.
import ts from "typescript";
import { describe, expect, it } from "vitest";
import * as runtime from "../../src/runtime/index.js";
import { Project } from "../end-to-end/support/project.js";

const project = new Project();

/** A project with the oldest `lib` in common use, and no other typings. */
function compile(source: string): { program: ts.Program; file: string } {
  const file = project.path("main.mts");
  project.write({ [file]: source });
  const options = { strict: true, module: ts.ModuleKind.Node16, lib: ["lib.es2015.d.ts"], types: [] };
  return { program: ts.createProgram([file], options), file };
}

describe.each([
  ["eslint-plugin-linearity/runtime", "eslint-plugin-linearity"],
  ["linearity", "linearity"],
])("%s", { timeout: 60_000 }, (specifier, packageName) => {
  it("is one instance, whether imported or required", () => {
    const shared = project.evaluate(`
      import { createRequire } from "node:module";
      import * as imported from "${specifier}";
      const required = createRequire(import.meta.url)("${specifier}");
      console.log(JSON.stringify(Object.keys(required).filter((name) => required[name] === imported[name]).sort()));
    `);
    expect(shared).toEqual(Object.keys(runtime).sort());
  });

  it("has ES modules that work without Symbol.dispose, and with a late polyfill", () => {
    const disposed = project.evaluate(`
      const native = Symbol;
      globalThis.Symbol = { for: native.for, toStringTag: native.toStringTag };
      const { makeLinear } = await import("./node_modules/${packageName}/dist/esm/index.js");
      const disposed = [];
      const options = { dispose: (value) => disposed.push(value) };
      makeLinear("registered", options)[Symbol.for("Symbol.dispose")]();
      Symbol.dispose = native("polyfill");
      makeLinear("polyfilled", options)[Symbol.dispose]();
      console.log(JSON.stringify(disposed));
    `);
    expect(disposed).toEqual(["registered", "polyfilled"]);
  });

  it("has typings that compile alone, with the tags on every overload", () => {
    const { program, file } = compile(`export * from "${specifier}";`);
    expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);

    const checker = program.getTypeChecker();
    const main = program.getSourceFile(file);
    const module = main && checker.getSymbolAtLocation(main);
    const tags = (module ? checker.getExportsOfModule(module) : []).map((symbol) => [
      symbol.name,
      checker.getAliasedSymbol(symbol).declarations?.map((declaration) =>
        ts
          .getJSDocTags(declaration)
          .map(({ tagName, comment }) => `${tagName.text} ${ts.getTextOfJSDocComment(comment) ?? ""}`.trim())
          .join(", "),
      ),
    ]);
    expect(Object.fromEntries(tags)).toMatchObject({
      Linear: ["linear"],
      OnceFunction: ["affine"],
      consume: ["consumes linear"],
      useLinear: ["consumes linear", "consumes linear", "consumes linear"],
      move: ["consumes linear"],
      discard: ["consumes value"],
      tryConsume: ["consumes linear, afterConsume"],
      isConsumed: ["borrows linear, afterConsume"],
      borrow: ["borrows linear", "borrows linear"],
    });
  });
});
