/** The command line. */
import { type ParseArgsConfig, parseArgs } from "node:util";
import { quoteList } from "../contracts/shape.js";
import { type PresetName, presetNames } from "../index.js";
import { CannotRun, messageOf } from "./errors.js";

const FORMATS = ["text", "json", "sarif", "github"] as const;

export const HELP = `Usage: linearity [options] [paths...]

Finds values that are dropped, used after they were consumed, or aliased, and shows the path to each.
With no path it checks the current folder, with its tsconfig's references and its workspaces.

Options:
  -p, --project FILE   use this tsconfig, or this folder's; may be repeated
  --preset NAME        ${presetNames.join(", ")} (default: recommended)
  --contracts FILE     contracts for your own types and libraries, as JSON or a module
  --ignore PATTERN     leave out files, as a line of .gitignore would; may be repeated
  --format NAME        ${FORMATS.join(", ")} (default: text)
  --fix                apply the fixes that keep the program's meaning
  --baseline FILE      report only the findings that are not in this file
  --update-baseline    write today's findings to the baseline
  --inventory          list the tracked values, and where tracking stopped
  -h, --help           print this
  -v, --version        print the version

It exits with 0 when clean, 1 on findings, and 2 when it cannot run.
`;

const OPTIONS = {
  project: { type: "string", short: "p", multiple: true, default: [] },
  preset: { type: "string", default: "recommended" },
  contracts: { type: "string" },
  ignore: { type: "string", multiple: true, default: [] },
  format: { type: "string", default: "text" },
  fix: { type: "boolean", default: false },
  baseline: { type: "string" },
  "update-baseline": { type: "boolean", default: false },
  inventory: { type: "boolean", default: false },
  help: { type: "boolean", short: "h", default: false },
  version: { type: "boolean", short: "v", default: false },
} satisfies ParseArgsConfig["options"];

export type Arguments = Readonly<ReturnType<typeof parse>["values"]> & {
  readonly paths: readonly string[];
  readonly preset: PresetName;
  readonly format: (typeof FORMATS)[number];
};

export function parseArguments(args: readonly string[]): Arguments {
  const { values, positionals: paths } = parse(args);
  if (values["update-baseline"] && values.baseline === undefined)
    throw new CannotRun("--update-baseline needs --baseline FILE, the file to write.");
  const preset = oneOf("--preset", values.preset, presetNames);
  return { ...values, paths, preset, format: oneOf("--format", values.format, FORMATS) };
}

function parse(args: readonly string[]) {
  try {
    return parseArgs({ args: [...args], allowPositionals: true, options: OPTIONS });
  } catch (cause) {
    const [complaint] = messageOf(cause).split(/\.\s/);
    throw new CannotRun(`${complaint ?? ""}. \`linearity --help\` lists the options.`, { cause });
  }
}

function oneOf<Choice extends string>(option: string, given: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((known) => known === given);
  if (choice === undefined) throw new CannotRun(`${option} takes ${quoteList(choices, "or")}, not "${given}".`);
  return choice;
}
