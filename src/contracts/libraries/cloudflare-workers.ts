import type { Contract, Specifier } from "../format.js";
import { bodyContracts } from "./fetch.js";
import { streamContracts } from "./web-streams.js";

const declared = (name: string): readonly Specifier[] => [
  { from: "package", package: "@cloudflare/workers-types", name },
  // `wrangler types` writes the same declarations into the project.
  { from: "file", path: "worker-configuration.d.ts", name },
];

/** The runtime disposes of an RPC stub when the request ends. */
const stub: Contract = { discipline: "exempt", type: declared("StubBase") };

export const cloudflareWorkers: readonly Contract[] = [...bodyContracts(declared), ...streamContracts(declared), stub];
