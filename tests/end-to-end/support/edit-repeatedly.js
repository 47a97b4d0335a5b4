// Runs inside a project, with --expose-gc. Takes a number of edits and the texts of spool.ts to cycle through, lints
// its caller after each edit, and prints the number of reports and the growth of the heap in bytes.
import fs from "node:fs";
import process from "node:process";
import { ESLint } from "eslint";

const WARM_UP_EDITS = 30;
const [edits, ...helpers] = process.argv.slice(2);
const caller = fs.readFileSync("print.ts", "utf8");
const parserOptions = { disallowAutomaticSingleRunInference: true };
const eslint = new ESLint({ overrideConfig: { files: ["*.ts"], languageOptions: { parserOptions } } });

/** @param {number} count */
async function edit(count) {
  let reports = 0;
  for (let index = 0; index < count; index++) {
    await eslint.lintText(`${helpers[index % helpers.length] ?? ""}// ${String(index)}`, { filePath: "spool.ts" });
    const [result] = await eslint.lintText(caller, { filePath: "print.ts" });
    reports += result?.errorCount ?? 0;
  }
  return reports;
}

function liveBytes() {
  if (!globalThis.gc) throw new Error("Run with --expose-gc.");
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

await edit(WARM_UP_EDITS);
const before = liveBytes();
const reports = await edit(Number(edits));
process.stdout.write(JSON.stringify({ reports, growth: liveBytes() - before }));
