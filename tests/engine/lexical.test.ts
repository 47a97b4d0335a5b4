// Names are resolved without the checker where that is quicker, so on valid code the two must agree.
import ts from "typescript";
import { expect, it } from "vitest";
import { lexicalMeaningOf } from "../../src/classify/lexical.js";
import { walk } from "../../src/classify/walk.js";
import { createProgram, fixtures, programWith, readProject } from "../support/lint.js";

/** The lines of the names that were resolved to a local declaration, to the top level, and wrongly. */
function compare(program: ts.Program, file: ts.SourceFile | undefined) {
  if (!file) throw new Error("The file was not parsed.");
  const checker = program.getTypeChecker();
  const lines = { local: [] as string[], topLevel: [] as string[], wrong: [] as string[] };
  walk(file, (name) => {
    const meaning = ts.isIdentifier(name) ? lexicalMeaningOf(name) : undefined;
    if (!meaning) return true;
    const isShorthand = ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name;
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    const declarations = symbol?.declarations ?? [];
    const isInner = (declaration: ts.Node) =>
      declaration.getSourceFile() === file &&
      ts.findAncestor(declaration.parent, (outer) => ts.isFunctionLike(outer) || ts.isModuleBlock(outer)) !== undefined;
    const isRight = meaning === file ? !declarations.some(isInner) : declarations.includes(meaning as ts.Declaration);
    const where = `${file.fileName}:${String(file.getLineAndCharacterOfPosition(name.end).line + 1)} ${name.getText()}`;
    lines[!isRight ? "wrong" : meaning === file ? "topLevel" : "local"].push(where);
    return true;
  });
  return lines;
}

it("agrees with the checker on every name in the fixtures", () => {
  const { fileNames, options } = readProject(fixtures);
  const program = createProgram(fileNames, options);
  const results = fileNames.map((name) => compare(program, program.getSourceFile(name)));
  expect(results.flatMap(({ wrong }) => wrong)).toEqual([]);
  expect(results.flatMap(({ local }) => local).length).toBeGreaterThan(1000);
  expect(results.flatMap(({ topLevel }) => topLevel).length).toBeGreaterThan(1000);
});

it.each([
  ["a var in an inner block", "function f() { x; { var x = 1; } }"],
  ["a var in a pattern", "function f() { x; for (var [{ x }] of []); }"],
  ["a var that repeats a parameter", "function f(x) { var x; x; }"],
  ["a var in a catch block", "function f() { try {} catch (x) { var x; x; } x; }"],
  ["a var of an inner function", "function f() { x; (() => { var x; })(); }"],
  ["a var in a static block", "class C { static { x; { var x; } } }"],
  ["a function in an inner block", "function f() { x; { function x() {} x; } }"],
  ["overloads", "function f() { function x(): void; function x() {} x; }"],
  ["a default beside a local", "function f(a = x, { b = x } = {}) { let x; }"],
  ["a function expression's name", "(function x() { x; }); (function x(x) { x; });"],
  ["a class expression's name", "(class x { m() { x; } p = x; });"],
  ["a computed name", "({ [x](x) { x; } }); class C { [x](x) {} }"],
  ["a decorator", "class C { @x m(x) {} @(x()) n(x) {} }"],
  ["a field beside a constructor", "class C { p = x; constructor(readonly x) { x; } }"],
  ["the clauses of a switch", "function f() { switch (x) { case x: x; default: const x = 1; } }"],
  ["a loop's variable", "function f() { for (const x of x) x; for (let x; x; x++); for (x in x); x; }"],
  ["an array pattern with a hole", "function f() { const [, x] = []; x; }"],
  ["a renamed property", "function f() { const { x: y } = { x }; x; y; }"],
  ["a type of the same name", "function f<x>() { type x = 1; interface x {} x; }"],
  ["a local class and enum", "function f() { class x {} x; { enum x { x, y = x } x; } }"],
  ["a label", "function f() { const y = 1; y: for (;;) { x; break y; } }"],
  ["a namespace", "namespace N { export const x = 1; } namespace N { x; function f() { x; } }"],
  ["a shorthand that is assigned", "function f() { let y; ({ y = x } = { y }); }"],
])("agrees with the checker on %s", (_, code) => {
  for (const header of ["export {};", ""]) {
    const { program, file } = programWith(`${header} const x = 0; x; ${code}`, "snippet.ts", {
      moduleDetection: ts.ModuleDetectionKind.Legacy,
      strict: false,
    });
    const { wrong, topLevel } = compare(program, program.getSourceFile(file));
    expect(wrong).toEqual([]);
    expect(topLevel).not.toEqual([]);
  }
});
