/** Reads `settings.linearity`. */
import { cached, memoize } from "../src/classify/memo.js";
import type { Contract } from "../src/contracts/format.js";
import { resolveContracts } from "../src/contracts/resolve.js";

/** ESLint copies settings as it merges configs. Equal ones must give one list, since every cache is keyed on it. */
const contractsByText = new Map<string, readonly Contract[]>();

const listOf = memoize((resolved: ReturnType<typeof resolveContracts>) => {
  const contracts = [...resolved.values()].flat();
  return cached(contractsByText, JSON.stringify(contracts), () => contracts);
});

export function contractsFrom(settings: Readonly<Record<string, unknown>>): readonly Contract[] {
  const { linearity = {} } = settings;
  if (typeof linearity !== "object" || linearity === null || Array.isArray(linearity)) {
    throw new Error(
      `settings.linearity: expected an object with the key "contracts", found ${JSON.stringify(linearity)}.`,
    );
  }
  const { contracts, ...others } = linearity as { contracts?: unknown };
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw new Error(`settings.linearity.${unknown}: unknown key; expected "contracts".`);
  return listOf(resolveContracts(contracts));
}
