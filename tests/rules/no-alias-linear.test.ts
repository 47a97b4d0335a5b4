import { noAliasLinear } from "../../rules/no-alias-linear.js";
import { testRule } from "./tester.js";

const value = "`ticket`";

testRule("no-alias-linear", noAliasLinear, {
  valid: [
    {
      name: "stored after its last use",
      lines: ["function f(ticket: Ticket) {", "ticket.stamp();", "return { ticket };", "}"],
    },
    {
      name: "taken out of a container",
      lines: ["function f(wallet: { ticket: Ticket }) {", "const { ticket } = wallet;", "ticket.punch();", "}"],
    },
    {
      name: "allowMoves: the first name is not used again",
      lines: ["function f(ticket: Ticket) {", "const other = ticket;", "other.punch();", "}"],
      options: [{ allowMoves: true }],
    },
    {
      name: "a library value, by default",
      lines: ["const fd = openSync('log', 'r');", "const other = fd;", "closeSync(other);"],
    },
  ],
  invalid: [
    {
      name: "a second variable",
      lines: ["function f(ticket: Ticket) {", "const other = «ticket»;", "other.punch();", "}"],
      messageId: "aliased",
      data: { value, orMove: "" },
    },
    {
      name: "allowMoves: the first name is used again",
      lines: ["function f(ticket: Ticket) {", "const other = «ticket»;", "ticket.stamp();", "other.punch();", "}"],
      options: [{ allowMoves: true }],
      messageId: "aliased",
      data: { value, orMove: "" },
    },
    {
      name: "libraryTypes",
      lines: ["const fd = openSync('log', 'r');", "const other = «fd»;", "closeSync(other);"],
      options: [{ libraryTypes: true }],
      messageId: "aliased",
      data: { value: "`fd`", orMove: "" },
    },
    {
      name: "stored and used again",
      lines: ["function f(ticket: Ticket) {", "const all = [«ticket»];", "ticket.stamp();", "return all;", "}"],
      messageId: "stored",
      data: { value, line: 3 },
    },
    {
      name: "spread",
      lines: ["function f(ticket: Ticket) {", "console.log({ «...ticket» });", "ticket.punch();", "}"],
      messageId: "copied",
      data: { value, orMove: "" },
    },
    {
      name: "allowMoves: a clone is still a copy",
      lines: ["function f(ticket: Ticket) {", "«structuredClone(ticket)»;", "ticket.punch();", "}"],
      options: [{ allowMoves: true }],
      messageId: "copied",
      data: { value, orMove: "" },
    },
  ],
});
