// Runs the built command on this project, and succeeds only if it reports the three faults and nothing else.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import path from "node:path";
import process from "node:process";
import { stripVTControlCharacters } from "node:util";

const command = path.join(import.meta.dirname, "../../dist/cli/bin.js");
const env = { ...(process.stdout.isTTY && { FORCE_COLOR: "1" }), ...process.env };
const { stdout, stderr } = spawnSync(process.execPath, [command, "src"], {
  cwd: import.meta.dirname,
  env,
  encoding: "utf8",
});
process.stdout.write(stdout);
process.stderr.write(stderr);

const findings = stripVTControlCharacters(stdout).matchAll(/^error\[(.+?)\].*\n *--> ([^:]+)/gm);
assert.deepEqual(
  Array.from(findings, ([, rule, file]) => `${file} ${rule}`),
  ["src/checkout.ts no-alias-linear", "src/orders.ts must-consume", "src/payments.ts no-reuse-after-consume"],
);
process.stdout.write("\nThose are the three faults in docs/example. Two of them were found with no annotation.\n");
