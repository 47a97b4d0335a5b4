// npm run corpus -- [package…] [--planted] [--plugin <folder of another build>]
import path from "node:path";
import { parseArgs } from "node:util";
import { checkPlanted } from "./check-planted.js";
import { checkReports } from "./check-reports.js";
import { choose } from "./choose.js";
import { installCorpus } from "./install.js";
import { repositoryRoot } from "./locations.js";
import { corpusPackageNames } from "./packages.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { planted: { type: "boolean" }, plugin: { type: "string", default: repositoryRoot } },
});
const packageNames = choose(positionals, corpusPackageNames);

installCorpus();
const check = values.planted ? checkPlanted : checkReports;
if (!(await check(packageNames, path.resolve(values.plugin)))) process.exitCode = 1;
