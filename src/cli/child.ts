/** The process in which the command runs. Its `stderr` is left to V8, so it sends what it prints to its parent. */
import process from "node:process";
import { main } from "./main.js";
import type { Output } from "./terminal.js";

/** Describes the parent's stdout and stderr. The child gets this as JSON, in its first argument. */
export type Job = Readonly<Record<Printed["stream"], Omit<Output, "write">>>;

export interface Printed {
  readonly stream: "stdout" | "stderr";
  readonly text: string;
}

const [job = "", ...argv] = process.argv.slice(2);

function outputTo(stream: Printed["stream"]): Output {
  return { ...(JSON.parse(job) as Job)[stream], write: (text) => process.send?.({ stream, text } satisfies Printed) };
}

process.exitCode = await main(argv, {
  cwd: () => process.cwd(),
  env: process.env,
  stdout: outputTo("stdout"),
  stderr: outputTo("stderr"),
});
