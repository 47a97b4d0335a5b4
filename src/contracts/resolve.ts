/** Joins the contracts of a user's settings with the built-in ones. */
import { memoize } from "../support/memo.js";
import { builtInContracts, familiarNames } from "./built-in.js";
import type { Contract, Contracts, OneOrMany } from "./format.js";
import { type Data, childKey, isRecord, reject } from "./shape.js";
import { validateContracts } from "./validate.js";

/** By name, in the order in which they are tried. A name that is switched off has none. */
type ResolvedContracts = ReadonlyMap<string, readonly Contract[]>;

const KEY = "settings.linearity.contracts";

const noSetting: Contracts = {};

/**
 * The contracts in force under `settings.linearity.contracts`.
 * The same setting object always gives the same map, so a caller may key its caches on it.
 */
export function resolveContracts(setting: unknown = noSetting): ResolvedContracts {
  if (!isRecord(setting)) validateContracts(setting, KEY);
  return resolve(setting);
}

const resolve = memoize((setting: Data): ResolvedContracts => {
  const contracts = Object.fromEntries(Object.entries(setting).map(([name, entry]) => [name, unmerged(entry)]));
  validateContracts(contracts, KEY);
  rejectMisspeltSwitches(contracts);
  return mergeWithBuiltIns(contracts);
});

export function contractsIn(entry: OneOrMany<Contract> | false): readonly Contract[] {
  if (entry === false) return [];
  return "discipline" in entry ? [entry] : entry;
}

function mergeWithBuiltIns(setting: Contracts): ResolvedContracts {
  const added = Object.entries(setting).filter(([name]) => !Object.hasOwn(builtInContracts, name));
  // A replacement keeps the built-in's place: tried first, one for `disposable` would hide every specific contract.
  const builtIn = Object.entries(builtInContracts).map(([name, entry]) => [name, setting[name] ?? entry] as const);
  return new Map([...added, ...builtIn].map(([name, entry]) => [name, contractsIn(entry)]));
}

/**
 * ESLint merges two config objects' entries of one name key by key, down to the arrays. So `{ from: "package", package }`
 * and a later `{ from: "file" }` arrive as one specifier, with a key that its `from` does not take.
 */
function unmerged(entry: unknown): unknown {
  if (!isRecord(entry)) return entry;
  const { type, views } = entry;
  return {
    ...entry,
    type: withoutStaleKeys(type),
    views: isRecord(views) ? { ...views, type: withoutStaleKeys(views.type) } : views,
  };
}

function withoutStaleKeys(specifier: unknown): unknown {
  if (!isRecord(specifier)) return specifier;
  const isStale = (key: string) =>
    (key === "package" && specifier.from !== "package") || (key === "path" && specifier.from !== "file");
  return Object.fromEntries(Object.entries(specifier).filter(([key]) => !isStale(key)));
}

/**
 * `false` may switch off a contract of a package, or of an earlier config object, which the merge has since erased.
 * So an unknown name is an error only where it looks like a built-in's.
 */
function rejectMisspeltSwitches(setting: Contracts): void {
  for (const [name, entry] of Object.entries(setting)) {
    if (entry !== false || Object.hasOwn(builtInContracts, name)) continue;
    const meant = Object.keys(builtInContracts).find((builtIn) => stemOf(builtIn) === stemOf(name));
    if (meant === undefined) continue;
    reject(childKey(KEY, name), `the built-in's name, "${meant}", or [] to switch off a contract of your own`, "false");
  }
}

/** A name without what is easily got wrong: its case, punctuation, prefix, number and plural. */
function stemOf(name: string): string {
  const lowerCase = name.toLowerCase();
  return (familiarNames.get(lowerCase) ?? lowerCase).replace(/^node:|\/(api|core)$|[^a-z]|s$/g, "");
}
