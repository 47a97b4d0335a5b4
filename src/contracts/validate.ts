/** Checks untyped data against the contract format. */
import { type Contracts, contracts } from "./format.js";
import { assertMatches } from "./schemas.js";

/** Throws an error that names the first wrong key under `key`, what was expected and what was found. */
export function validateContracts(value: unknown, key: string): asserts value is Contracts {
  assertMatches(contracts, value, key);
}
