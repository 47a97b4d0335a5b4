import { builtInContracts } from "./built-in.js";
import type { Contract, Contracts, OneOrMany } from "./format.js";
import { validateContracts } from "./validate.js";

type ResolvedContracts = ReadonlyMap<string, readonly Contract[]>;

const noSetting: Contracts = {};
const resolvedBySetting = new WeakMap<object, ResolvedContracts>();

/**
 * The contracts in force under `settings.linearity.contracts`, in the order in which they are tried.
 * The same setting object always gives the same map, so a caller may key its caches on it.
 */
export function resolveContracts(setting: unknown = noSetting): ResolvedContracts {
  const cached = typeof setting === "object" && setting !== null ? resolvedBySetting.get(setting) : undefined;
  if (cached) return cached;

  validateContracts(setting);
  const resolved = mergeWithBuiltIns(setting);
  resolvedBySetting.set(setting, resolved);
  return resolved;
}

function mergeWithBuiltIns(setting: Contracts): ResolvedContracts {
  const added = Object.entries(setting).filter(([name]) => !Object.hasOwn(builtInContracts, name));
  // A replacement keeps the built-in's place: tried first, one for `disposable` would hide every specific contract.
  const builtIn = Object.entries(builtInContracts).map(([name, entry]) => [name, setting[name] ?? entry] as const);
  return new Map([...added, ...builtIn].flatMap(([name, entry]) => (entry === false ? [] : [[name, toList(entry)]])));
}

function toList(entry: OneOrMany<Contract>): readonly Contract[] {
  return "discipline" in entry ? [entry] : entry;
}
