import { mustConsume } from "../../rules/must-consume.js";
import { testRule } from "./tester.js";

const value = "`ticket`";
const fate = "consumed";
const remedy = "Call `ticket.punch()`";
const undecided = "`ticket.punch()` may be right only after a success, so decide what becomes of the value";

testRule("must-consume", mustConsume, {
  valid: [
    {
      name: "consumed on both branches",
      lines: [
        "function f(ticket: Ticket, isLate: boolean) {",
        "if (isLate) admit(ticket);",
        "else ticket.punch();",
        "}",
      ],
    },
    {
      name: "returned",
      lines: ["function f() {", "const ticket = issue();", "return ticket;", "}"],
    },
    {
      name: "a result dropped on purpose",
      lines: ["void check();"],
    },
    {
      name: "a call is not expected to throw by default",
      lines: ["function f(ticket: Ticket) {", "ticket.stamp();", "ticket.punch();", "}"],
    },
    {
      name: "implicitThrows none: an await is not expected to reject",
      lines: ["async function f(ticket: Ticket) {", "await work();", "ticket.punch();", "}"],
      options: [{ implicitThrows: "none" }],
    },
    {
      name: "implicitThrows all: consumed in finally",
      lines: ["function f(ticket: Ticket) {", "try { ticket.stamp(); }", "finally { ticket.punch(); }", "}"],
      options: [{ implicitThrows: "all" }],
    },
    {
      name: "implicitThrows all: logging is not expected to throw",
      lines: ["function f(ticket: Ticket) {", "console.log(ticket.seat);", "ticket.punch();", "}"],
      options: [{ implicitThrows: "all" }],
    },
    {
      name: "a callee with no body takes the value by default",
      lines: ["function f(ticket: Ticket) {", "unseen(ticket);", "}"],
    },
    {
      name: "unknownCallees lend: a parameter of the type still takes it",
      lines: ["function f(ticket: Ticket) {", "admit(ticket);", "}"],
      options: [{ unknownCallees: "lend" }],
    },
  ],
  invalid: [
    {
      name: "the end of a function",
      lines: ["function f(«ticket»: Ticket) {", "ticket.stamp();", "}"],
      messageId: "dropped",
      data: { value, remedy, exit: "when the function ends on line 3" },
    },
    {
      name: "an early return",
      lines: [
        "function f(isLate: boolean) {",
        "const «ticket» = issue();",
        "if (isLate) return;",
        "ticket.punch();",
        "}",
      ],
      messageId: "dropped",
      data: { value, remedy, exit: "at the `return` on line 3" },
    },
    {
      name: "a continue",
      lines: [
        "for (const seat of ['1A', '']) {",
        "const «ticket» = issue();",
        "if (!seat) continue;",
        "ticket.punch();",
        "}",
      ],
      messageId: "dropped",
      data: { value, remedy, exit: "at the `continue` on line 3" },
    },
    {
      name: "implicitThrows none: a throw",
      lines: ["function f(«ticket»: Ticket) {", "if (!ticket.seat) throw new Error();", "ticket.punch();", "}"],
      options: [{ implicitThrows: "none" }],
      messageId: "dropped",
      data: { value, remedy: undecided, exit: "at the `throw` on line 2" },
    },
    {
      name: "implicitThrows none: a call that never returns",
      lines: ["function f(«ticket»: Ticket) {", "if (!ticket.seat) fail();", "ticket.punch();", "}"],
      options: [{ implicitThrows: "none" }],
      messageId: "dropped",
      data: { value, remedy: undecided, exit: "when `fail()` on line 2 throws" },
    },
    {
      name: "an await, by default",
      lines: ["async function f(«ticket»: Ticket) {", "await work();", "ticket.punch();", "}"],
      messageId: "droppedByException",
      data: { value, remedy: `${undecided} in a \`catch\` block`, exit: "if the `await` on line 2 rejects" },
    },
    {
      name: "implicitThrows await: a yield",
      lines: ["function* f(«ticket»: Ticket) {", "yield 1;", "ticket.punch();", "}"],
      options: [{ implicitThrows: "await" }],
      messageId: "droppedByException",
      data: {
        value,
        remedy: `${undecided} on that way out`,
        exit: "if the generator is left at the `yield` on line 2",
      },
    },
    {
      name: "implicitThrows all: a call",
      lines: ["function f(«ticket»: Ticket) {", "ticket.stamp();", "ticket.punch();", "}"],
      options: [{ implicitThrows: "all" }],
      messageId: "droppedByException",
      data: { value, remedy: `${undecided} in a \`catch\` block`, exit: "if `stamp()` on line 2 throws" },
    },
    {
      name: "unknownCallees lend",
      lines: ["function f(«ticket»: Ticket) {", "unseen(ticket);", "}"],
      options: [{ unknownCallees: "lend" }],
      messageId: "dropped",
      data: { value, remedy, exit: "when the function ends on line 3" },
    },
    {
      name: "a value that a function consumes",
      lines: ["function f() {", "const «fd» = openSync('log', 'r');", "}"],
      messageId: "dropped",
      data: { value: "`fd`", remedy: "Call `closeSync(fd)`", exit: "when the function ends on line 3" },
    },
    {
      name: "an assignment",
      lines: ["let «ticket» = issue();", "ticket = issue();", "ticket.punch();"],
      messageId: "overwritten",
      data: { value, fate, remedy, line: 2 },
    },
    {
      name: "an expression statement",
      lines: ["«issue()»;"],
      messageId: "discarded",
      data: { value: "This Ticket", fate, remedy: "Call `.punch()`" },
    },
    {
      name: "a value that its pool could also end",
      lines: ['async function f(pool: import("mysql2/promise").Pool) {', "await «pool.getConnection()»;", "}"],
      messageId: "discarded",
      data: { value: "This PoolConnection", fate: "released", remedy: "Call `.release()`" },
    },
    {
      name: "a result returned to forEach",
      lines: ["[1, 2].forEach(() => «check()»);"],
      messageId: "ignoredByCaller",
      data: { value: "This result", remedy: "Examine it here, or discard it on purpose with `void`" },
    },
    {
      name: "a private field",
      lines: ["class Wallet {", "private «ticket» = issue();", "}"],
      messageId: "fieldNeverConsumed",
      data: { value: "`this.ticket`", fate, remedy: "Call `this.ticket.punch()`" },
    },
    {
      name: "a field that the release method leaves",
      lines: [
        "class Wallet {",
        "private «ticket» = issue();",
        "use() { this.ticket.punch(); }",
        "close() { console.log(); }",
        "}",
      ],
      messageId: "fieldLeftByRelease",
      data: { value: "`this.ticket`", fate, remedy: "Call `this.ticket.punch()`", method: "close", line: "4" },
    },
    {
      name: "a field that is emptied",
      lines: [
        "class Wallet {",
        "private «ticket»?: Ticket = issue();",
        "use() { this.ticket?.punch(); }",
        "reset() { this.ticket = undefined; }",
        "}",
      ],
      messageId: "fieldEmptied",
      data: { value: "`this.ticket`", fate, remedy: "Call `this.ticket.punch()`", line: "4" },
    },
    {
      name: "owningFields strict: a public method that stores",
      lines: [
        "class Wallet {",
        "private ticket?: Ticket;",
        "buy() { «this.ticket = issue()»; }",
        "close() { this.ticket?.punch(); }",
        "}",
      ],
      options: [{ owningFields: "strict" }],
      messageId: "fieldOverwritten",
      data: { value: "`this.ticket`", fate, remedy: "Call `this.ticket.punch()`", line: "3" },
    },
    {
      name: "a misspelt parameter in a tag",
      lines: ["/** «@consumes tikcet» */", "declare function f(ticket: unknown, gate: number): void;"],
      messageId: "tagNamesNoParameter",
      data: { tag: "consumes", name: "tikcet", hint: "Name one of: ticket, gate" },
    },
    {
      name: "a tag with no parameter on a function",
      lines: ["/** «@borrows» */", "declare function f(ticket: Ticket): void;"],
      messageId: "tagNeedsParameter",
      data: { tag: "borrows", hint: "Name one of: ticket" },
    },
  ],
});
