import ts from "typescript";
import { expect, it } from "vitest";
import { representativeOf } from "../../src/host/namesakes.js";
import { outlineOf } from "../../src/host/mentions.js";

const code = `
  export const x = 0;
  export { x as y };
  export default x;
  f(x, x);
  function shadows(early = x) { var x = 1; { let x = 2; f(x, { x }); } return [x, early, arguments]; }
  function hoists() { f(x, arguments); if (x) { var x = 1; } }
  const named = [x, function x() { return x; }, class x { own = x; }, x];
  class Methods { [x](x: number) { return x; } @f(x) other(x: number) { return x; } }
  for (const { x } of [{ x: 1 }]) f(x);
  try { f(x); } catch (x) { f(x); } finally { f(x); }
  switch (x) { case 0: const x = 1; f(x); }
  x: for (;;) { f(x); break x; }
  namespace Parts { export const x = 1; }
  namespace Parts { f(x); }
  enum Kind { x }
  enum Kind { next = x + 1 }
  function implementing() { interface x {} class Own implements x {} return x; }
  declare function f(...values: unknown[]): any;
`;

it("lets a mention stand only for those that refer to the same thing", () => {
  const file = ts.createSourceFile("names.ts", code, ts.ScriptTarget.Latest, true);
  const options = { noLib: true, types: [], target: ts.ScriptTarget.ESNext };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => file };
  const checker = ts.createProgram([file.fileName], options, host).getTypeChecker();
  const names = [...outlineOf(file).mentions.values()].flat().filter(ts.isIdentifier);
  const differs = (name: ts.Identifier): boolean =>
    checker.getSymbolAtLocation(name) !== checker.getSymbolAtLocation(representativeOf(name));
  expect(names.filter(differs).map(({ parent }) => parent.getText())).toEqual([]);
  expect(new Set(names.filter(({ text }) => text === "f").map(representativeOf)).size).toBe(2);
});
