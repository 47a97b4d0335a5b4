#!/usr/bin/env node
/**
 * Runs the command in a child process, and prints its output. V8 aborts a process that runs out of heap, often even
 * from a worker thread, so this parent process survives to tell the user what to do.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { text } from "node:stream/consumers";
import { getHeapStatistics } from "node:v8";
import type { Job, Printed } from "./child.js";

const { stdout, stderr } = process;

// A reader such as `head` may leave early, which changes nothing about the exit code.
for (const stream of [stdout, stderr])
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    if (stream === stdout) stderr.write(`linearity: The output could not be written: ${error.message}\n`);
    process.exit(2);
  });

const describe = ({ isTTY, columns }: NodeJS.WriteStream): Job["stdout"] => ({ isTTY, columns });
const job: Job = { stdout: describe(stdout), stderr: describe(stderr) };
const child = fork(new URL("child.js", import.meta.url), [JSON.stringify(job), ...process.argv.slice(2)], {
  stdio: ["ignore", "inherit", "pipe", "ipc"],
});
child.on("message", (printed: Printed) => process[printed.stream].write(printed.text));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
  process.once(signal, () => {
    child.kill(signal);
    process.kill(process.pid, signal);
  });

const [dump, ending] = await Promise.all([child.stderr ? text(child.stderr) : "", once(child, "close")]);
const [code, signal] = ending as [number | null, NodeJS.Signals | null];
const hasFinished = code !== null && code <= 2;
stderr.write(hasFinished ? dump : `${stderr.isTTY ? "\n" : ""}${describeDeath()}\n`);
process.exitCode = hasFinished ? code : 2;

function describeDeath(): string {
  const smaller = "check smaller projects with --project";
  if (dump.includes("out of memory")) {
    const gibibytes = Math.max(2, Math.round((2 * getHeapStatistics().heap_size_limit) / 2 ** 30));
    return `linearity: It ran out of memory. Give it a larger heap, as with NODE_OPTIONS=--max-old-space-size=${String(gibibytes * 1024)}, or ${smaller}.`;
  }
  if (signal === "SIGKILL")
    return `linearity: It was killed, most likely for want of memory. Give its machine or container more, or ${smaller}.`;
  return `${dump}linearity: It crashed with ${signal ?? `the code ${String(code)}`}.`;
}
