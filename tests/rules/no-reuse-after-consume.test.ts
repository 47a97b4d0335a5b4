import { noReuseAfterConsume } from "../../rules/no-reuse-after-consume.js";
import { testRule } from "./tester.js";

const value = "`ticket`";

testRule("no-reuse-after-consume", noReuseAfterConsume, {
  valid: [
    {
      name: "used and then consumed",
      lines: ["function f(ticket: Ticket) {", "ticket.stamp();", "ticket.punch();", "}"],
    },
    {
      name: "consumed once on each path",
      lines: ["function f(ticket: Ticket) {", "if (ticket.seat) return admit(ticket);", "ticket.punch();", "}"],
    },
    {
      name: "replaced after it is consumed",
      lines: ["function f(ticket: Ticket) {", "ticket.punch();", "ticket = issue();", "ticket.punch();", "}"],
    },
    {
      name: "a drop is no reuse",
      lines: ["function f(ticket: Ticket) {", "ticket.stamp();", "}"],
    },
  ],
  invalid: [
    {
      name: "consumed twice",
      lines: ["function f(ticket: Ticket) {", "ticket.punch();", "«ticket».punch();", "}"],
      messageId: "usedAfterConsume",
      data: { value, fate: "consumed", line: 2, when: "" },
    },
    {
      name: "read after a move",
      lines: ["function f(ticket: Ticket) {", "admit(ticket);", "return «ticket».seat;", "}"],
      messageId: "usedAfterConsume",
      data: { value, fate: "moved", line: 2, when: "" },
    },
    {
      name: "consumed on one branch",
      lines: ["function f(ticket: Ticket) {", "if (ticket.seat) ticket.punch();", "«ticket».stamp();", "}"],
      messageId: "maybeUsedAfterConsume",
      data: { value, fate: "consumed", line: 2, when: "" },
    },
    {
      name: "reached only by a call that throws",
      lines: [
        "function f(ticket: Ticket, audit: () => void) {",
        "ticket.punch();",
        "try { audit(); }",
        "catch { «ticket».stamp(); }",
        "}",
      ],
      messageId: "usedAfterConsume",
      data: { value, fate: "consumed", line: 2, when: " if `audit()` on line 3 throws" },
    },
    {
      name: "consumed in a loop",
      lines: ["function f(ticket: Ticket, gates: number[]) {", "for (const gate of gates) «ticket».punch();", "}"],
      messageId: "consumedInEarlierIteration",
      data: { value, fate: "consumed", line: 2 },
    },
    {
      name: "consumed on an interval",
      lines: ["function f(ticket: Ticket) {", "setInterval(() => «ticket».punch(), 10);", "}"],
      messageId: "consumedInEarlierRun",
      data: { value, fate: "consumed", line: 2 },
    },
    {
      name: "consumed beside a timer",
      lines: ["function f(ticket: Ticket) {", "setTimeout(() => ticket.punch(), 10);", "«ticket».punch();", "}"],
      messageId: "alsoConsumedLater",
      data: { value, fate: "consumed", line: 2 },
    },
    {
      name: "consumed while it is being returned",
      lines: ["function f(ticket: Ticket) {", "try { return ticket; }", "finally { «ticket».punch(); }", "}"],
      messageId: "consumedAfterReturn",
      data: { value, fate: "consumed", line: 2 },
    },
    {
      name: "returned from under using",
      lines: ["function f(ticket: Ticket & Disposable) {", "using held = ticket;", "return «held»;", "}"],
      messageId: "returnedButDisposed",
      data: { value: "`held`", line: 2 },
    },
    {
      name: "borrowed and consumed",
      lines: ["/** @borrows ticket */", "function f(ticket: Ticket) {", "«ticket».punch();", "}"],
      messageId: "borrowed",
      data: { value, fate: "consumed", line: 2 },
    },
    {
      name: "borrowed and returned",
      lines: ["/** @borrows ticket */", "function f(ticket: Ticket) {", "return «ticket»;", "}"],
      messageId: "borrowed",
      data: { value, fate: "returned", line: 2 },
    },
  ],
});
