/** Reads the plugin's part of ESLint's `settings`. */
import { cached } from "../support/memo.js";
import { builtInContracts } from "./built-in.js";
import type { Contract } from "./format.js";
import { resolveContracts } from "./resolve.js";
import { childKey, type Data, describeValue, isRecord, reject } from "./shape.js";

export interface Settings {
  /** In the order in which they are tried. */
  readonly contracts: readonly Contract[];
  /** The keys of `settings.linearity.contracts`. Each replaces the contracts that a package of that name ships. */
  readonly configured: ReadonlySet<string>;
  /** Whether resources with no tag and no contract are inferred. */
  readonly inference: boolean;
}

const KEY = "settings.linearity";

type Interned = Omit<Settings, "inference">;

const byResolved = new WeakMap<object, Interned>();
/** ESLint copies settings as it merges configs. Equal ones must give one list, since every cache is keyed on it. */
const byText = new Map<string, Interned>();

/** Throws an error that names the key of a wrong setting. Equal settings give the identical list of contracts. */
export function readSettings(settings: Data): Settings {
  rejectMisplaced(settings);
  const { linearity = {} } = settings;
  if (!isRecord(linearity)) reject(KEY, `an object with "contracts" or "inference"`, describeValue(linearity));
  const { contracts, inference = true, ...others } = linearity;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    throw new Error(`Invalid ${childKey(KEY, unknown)}: unknown key; expected "contracts" or "inference".`);
  }
  if (typeof inference !== "boolean") reject(`${KEY}.inference`, "true or false", describeValue(inference));
  return { ...interned(contracts), inference };
}

function interned(setting: unknown): Interned {
  const resolved = resolveContracts(setting);
  return cached(byResolved, resolved, () =>
    cached(byText, JSON.stringify(setting ?? {}), () => ({
      contracts: [...resolved.values()].flat(),
      configured: new Set(Object.keys(setting ?? {})),
    })),
  );
}

/** Every plugin shares `settings`, so a stray key is an error only where it is plainly meant for this one. */
function rejectMisplaced(settings: Data): void {
  for (const [name, value] of Object.entries(settings)) {
    const isOurs = name === "contracts" ? looksLikeContracts(value) : /^(eslint-plugin-)?linearity([./]|$)/i.test(name);
    if (isOurs && name !== "linearity") {
      reject(childKey("settings", name), `this under ${KEY}, as in { linearity: { contracts } }`, "it outside");
    }
  }
}

function looksLikeContracts(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return Object.entries(value).some(([name, entry]: [string, unknown]) =>
    entry === false
      ? Object.hasOwn(builtInContracts, name)
      : [entry].flat().some((contract) => isRecord(contract) && "discipline" in contract),
  );
}
