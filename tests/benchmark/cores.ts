import { spawnSync } from "node:child_process";

/** More would compete for memory and caches, which is noise again. */
const MOST_CORES = 2;

/** The cores that a process can be pinned to. None where there is no `taskset`, which is Linux's. */
export function coresToPinTo(): number[] {
  const { error, stdout } = spawnSync("taskset", ["--pid", String(process.pid)], { encoding: "utf8" });
  if (error && "code" in error && error.code === "ENOENT") return [];
  const mask = error ? undefined : /: ([\da-f]+)$/m.exec(stdout)?.[1];
  if (mask === undefined) throw new Error("taskset did not say which cores may be used.", { cause: error });
  const bits = BigInt(`0x${mask}`).toString(2).split("").reverse();
  return bits.flatMap((bit, core) => (bit === "1" ? core : [])).slice(0, MOST_CORES);
}
