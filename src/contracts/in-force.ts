/** The contracts that apply to one program: those of its settings, and those that its packages ship. */
import { builtInContracts } from "./built-in.js";
import type { Contract, OneOrMany, Specifier } from "./format.js";
import { contractsIn } from "./resolve.js";
import type { Settings } from "./settings.js";
import { childKey, describeValue, isRecord, reject } from "./shape.js";
import { validateContracts } from "./validate.js";

/** What matters here of a `package.json`. */
export interface Manifest {
  readonly name: string;
  readonly linearity?: unknown;
}

const builtIn = new WeakSet(Object.values(builtInContracts).flatMap(contractsIn));

/** Whether the plugin ships the contract. One that a user has added to is still built in. */
export function isBuiltIn(contract: Contract): boolean {
  return builtIn.has(contract);
}

/** In the order in which they are tried. Throws an error that names the package and the key of a malformed one. */
export function contractsInForce({ contracts, configured }: Settings, manifests: readonly Manifest[]): Contract[] {
  const shipped = manifests.filter(({ name }) => !configured.has(name)).flatMap(shippedBy);
  const afterUsers = contracts.findIndex(isBuiltIn);
  return withAdditions(contracts.toSpliced(afterUsers < 0 ? contracts.length : afterUsers, 0, ...shipped));
}

function shippedBy({ name, linearity }: Manifest): readonly Contract[] {
  if (linearity === undefined) return [];
  const key = `${name}/package.json, linearity`;
  if (!isRecord(linearity)) reject(key, `an object with "contracts"`, describeValue(linearity));
  const unknown = Object.keys(linearity).find((field) => field !== "contracts" && field !== "$schema");
  if (unknown !== undefined) reject(childKey(key, unknown), `the key "contracts"`, "an unknown key");
  const { contracts } = linearity;
  validateContracts(contracts, `${key}.contracts`);
  return Object.values(contracts).flatMap(contractsIn);
}

function withAdditions(contracts: readonly Contract[]): Contract[] {
  const additions = contracts.filter(({ addsToType }) => addsToType);
  return contracts
    .filter(({ addsToType }) => !addsToType)
    .map((contract) => additions.filter((addition) => shareAType(contract, addition)).reduce(joined, contract));
}

/** The lists of both, and otherwise the keys of `base`. */
function joined(base: Contract, addition: Contract): Contract {
  const lists = Object.entries(addition).flatMap(([key, added]: [string, unknown]) =>
    key !== "type" && Array.isArray(added) ? [[key, [base[key as keyof Contract] ?? [], added].flat()] as const] : [],
  );
  const contract = { ...base, ...Object.fromEntries(lists) };
  if (isBuiltIn(base)) builtIn.add(contract);
  return contract;
}

function shareAType(one: Contract, other: Contract): boolean {
  const spellings = spellingsOf(one.type);
  return spellingsOf(other.type).some((spelling) => spellings.includes(spelling));
}

function spellingsOf(type: OneOrMany<Specifier> = []): string[] {
  return [type].flat().flatMap((specifier) => {
    const packages = specifier.from === "package" ? [specifier.package].flat() : [""];
    return packages.flatMap((origin) => [specifier.name].flat().map((name) => `${specifier.from} ${origin} ${name}`));
  });
}
