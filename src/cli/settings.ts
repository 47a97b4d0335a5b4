/** Reads the file that `--contracts` names. It holds what `settings.linearity` does under ESLint. */
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { isRecord } from "../contracts/shape.js";
import { type Contracts, type Settings, readSettings } from "../index.js";
import { type Anchor, anchorsOf } from "../inventory/contracts.js";
import { CannotRun, messageOf } from "./errors.js";
import { readJson } from "./json.js";
import { resolve } from "./paths.js";

/** Loads the settings from the file `name`, if any. `anchors` are the types and functions that its contracts name. */
export async function loadSettings(
  name: string | undefined,
  cwd: string,
): Promise<{ settings: Settings; anchors: Anchor[] }> {
  if (name === undefined) return { settings: readSettings({}), anchors: [] };
  const file = resolve(cwd, name);
  if (!fs.existsSync(file)) throw new CannotRun(`${name}: no such file.`);
  try {
    const data = /\.[cm]?[jt]s$/.test(file) ? await defaultExportOf(file) : readJson(file, cwd);
    const written = Object.fromEntries(Object.entries(data).filter(([key]) => key !== "$schema"));
    // A file may also be the value of `contracts` alone.
    const linearity = "contracts" in written || "inference" in written ? written : { contracts: written };
    const settings = readSettings({ linearity });
    return { settings, anchors: anchorsOf((linearity.contracts ?? {}) as Contracts) };
  } catch (cause) {
    if (cause instanceof CannotRun) throw cause;
    throw new CannotRun(`${name}: ${messageOf(cause).replace("settings.linearity.", "")}`, { cause });
  }
}

async function defaultExportOf(file: string): Promise<object> {
  const module = (await import(pathToFileURL(file).href)) as { default?: unknown };
  if (!isRecord(module.default)) throw new Error(`Expected a default export such as { contracts: {} }.`);
  return module.default;
}
