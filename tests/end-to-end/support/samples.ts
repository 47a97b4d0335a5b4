/** Sources that several tests lint. */

export const TICKET = `/** @linear */
export declare class Ticket {
  readonly seat: string;
  /** @consumes */
  punch(): void;
}
export declare function issue(): Ticket;
`;

/** One fault for each rule. */
export function faults(ticketModule = "./ticket"): string {
  return `import { issue } from "${ticketModule}";
export function dropped(early: boolean) {
  const ticket = issue(); // expect: must-consume
  if (early) return;
  ticket.punch();
}
export function reused() {
  const ticket = issue();
  ticket.punch();
  ticket.punch(); // expect: no-reuse-after-consume
}
export function aliased() {
  const ticket = issue();
  const other = ticket; // expect: no-alias-linear
  other.punch();
}
`;
}

/** No annotation says what `finish` does with a spool, so the caller's reports depend on its body. */
export const SPOOL = {
  lending: spoolWhoseHelperCalls(`write("end")`),
  consuming: spoolWhoseHelperCalls("close()"),
  caller: `import { finish, Spool } from "./spool";
export function print() {
  const spool = new Spool();
  finish(spool);
  spool.write("more");
  spool.close();
}
`,
  reportOnceConsuming: "5 no-reuse-after-consume",
};

function spoolWhoseHelperCalls(call: string): string {
  return `/// <reference lib="esnext.disposable" />
export declare class Spool implements Disposable {
  write(text: string): void;
  close(): void;
  [Symbol.dispose](): void;
}
export function finish(spool: Spool) {
  spool.${call};
}
`;
}
