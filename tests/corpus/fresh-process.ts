import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { repositoryRoot } from "./locations.js";

const testsFolder = path.join(repositoryRoot, "tests");
const sourceFolders = ["corpus", "benchmark"];

/** The default export of a module in a `jobs` folder. Its input and output travel as JSON. */
type Job = (input: never) => Promise<unknown>;

const launcher = `
  import { writeFileSync } from "node:fs";
  const [, jobUrl, input, outputFile] = process.argv;
  const { default: job } = await import(jobUrl);
  writeFileSync(outputFile, JSON.stringify(await job(JSON.parse(input))));
`;

let builtFolder: string | undefined;
let jobCount = 0;

/** Runs a job as plain JavaScript in a new process, so that no loader and no earlier run colours it. A crash throws. */
export async function runInFreshProcess<Run extends Job>(
  jobModule: string,
  input: Parameters<Run>[0],
  { core }: { readonly core?: number | undefined } = {},
): Promise<Awaited<ReturnType<Run>>> {
  builtFolder ??= buildJobs();
  const jobUrl = pathToFileURL(path.join(builtFolder, `${jobModule}.js`)).href;
  const outputFile = path.join(builtFolder, `output-${String(++jobCount)}.json`);
  const node = [
    process.execPath,
    // That collection goes by the clock, 100 s after the last, so it would fall on whichever of a pair ends later.
    "--no-memory-reducer",
    "--input-type=module",
    "-e",
    launcher,
    jobUrl,
    JSON.stringify(input),
    outputFile,
  ] as const;
  const [command, ...options] = core === undefined ? node : (["taskset", "--cpu-list", String(core), ...node] as const);
  const child = spawn(command, options, { stdio: "inherit", env: { ...process.env, NODE_OPTIONS: "" } });
  const [code, signal] = (await once(child, "close")) as [number | null, string | null];
  if (code !== 0) throw new Error(`${jobModule} ended with ${signal ?? `exit code ${String(code)}`}.`);
  return JSON.parse(fs.readFileSync(outputFile, "utf8")) as Awaited<ReturnType<Run>>;
}

/** Builds under `node_modules`, from where the repository's dependencies resolve. */
function buildJobs(): string {
  const cache = path.join(repositoryRoot, "node_modules", ".cache");
  fs.mkdirSync(cache, { recursive: true });
  const output = fs.mkdtempSync(path.join(cache, "linearity-jobs-"));
  process.once("exit", () => {
    fs.rmSync(output, { recursive: true });
  });
  fs.writeFileSync(path.join(output, "package.json"), JSON.stringify({ type: "module" }));

  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022 };
  for (const folder of sourceFolders) {
    for (const source of ts.sys.readDirectory(path.join(testsFolder, folder), [".ts"])) {
      const built = path.join(output, path.relative(testsFolder, source).replace(/\.ts$/, ".js"));
      fs.mkdirSync(path.dirname(built), { recursive: true });
      fs.writeFileSync(built, ts.transpileModule(fs.readFileSync(source, "utf8"), { compilerOptions }).outputText);
    }
  }
  return output;
}
