// A `*` in a contract's names.
import path from "node:path";
import { expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import { createProgram, fixtures, lintFile, readProject, reported } from "../support/lint.js";

const caller = path.join(fixtures, "caller.ts");
const { options } = readProject(fixtures);
const typings = {
  [path.join(fixtures, "node_modules/desk/index.d.ts")]: `
    export class Ticket { punch(): void }
    export class Desk { issue(): Ticket; reserve(): number }
    export class Bin { shred(ticket: Ticket | number): void }
    export function print(): Ticket;`,
};
const desk = (name: string) => ({ from: "package", package: "desk", name });
const ticket = { discipline: "linear", type: desk("Ticket"), consumedBy: ["punch"] };
const numbered = { discipline: "linear", createdBy: [desk("Desk.*")], consumedBy: [{ passedTo: desk("Bin.shred") }] };

it.each([
  {
    where: "the methods that create a value",
    contract: { ...ticket, createdBy: ["Desk.*"] },
    right: "desk.issue().punch();",
    wrong: "desk.issue();",
    rule: "must-consume",
  },
  {
    where: "the functions that create a value",
    contract: { ...ticket, createdBy: ["*"] },
    right: "print().punch();",
    wrong: "print();",
    rule: "must-consume",
  },
  {
    where: "the methods that create a number",
    contract: numbered,
    right: "bin.shred(reserve(desk));",
    wrong: "reserve(desk);",
    rule: "must-consume",
  },
  {
    where: "the methods that consume a value",
    contract: { ...ticket, createdBy: ["Desk.issue"], consumedBy: [{ passedTo: "Bin.*" }] },
    right: "bin.shred(ticket);",
    wrong: "bin.shred(ticket); bin.shred(ticket);",
    rule: "no-reuse-after-consume",
  },
  {
    where: "the type",
    contract: { discipline: "mustUse", type: desk("*") },
    right: "void print();",
    wrong: "print();",
    rule: "must-consume",
  },
])("a wildcard for $where", ({ contract, right, wrong, rule }) => {
  const configs = [plugin.configs.recommended, { settings: { linearity: { contracts: { desk: contract } } } }];
  const lint = (body: string) => {
    const code = `import { type Bin, type Desk, type Ticket, print } from "desk";
      function reserve(desk: Desk) { return desk.reserve(); }
      export function run(desk: Desk, bin: Bin, ticket: Ticket) { ${body} }`;
    return reported(lintFile(createProgram([caller], options, { ...typings, [caller]: code }), caller, configs));
  };
  expect([right, wrong].map(lint)).toEqual([[], [`3 ${rule}`]]);
});
