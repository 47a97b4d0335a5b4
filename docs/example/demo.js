// Lints this project, and succeeds only if ESLint reports its three faults and nothing else.
import assert from "node:assert/strict";
import path from "node:path";
import process from "node:process";
import { ESLint } from "eslint";

const eslint = new ESLint({ cwd: import.meta.dirname });
const results = await eslint.lintFiles("src");
const formatter = await eslint.loadFormatter("stylish");
process.stdout.write(await formatter.format(results));

const found = results.flatMap(({ filePath, messages }) =>
  messages.map(({ ruleId }) => `${path.basename(filePath)} ${String(ruleId)}`),
);
assert.deepEqual(found.sort(), [
  "checkout.ts linearity/no-alias-linear",
  "orders.ts linearity/must-consume",
  "payments.ts linearity/no-reuse-after-consume",
]);
process.stdout.write("\nThose are the three faults in docs/example. Two of them were found with no annotation.\n");
