/** Bounds on the work for one function, far above what real code needs. */
import { Refusal } from "../query/table.js";
export const LIMITS = {
  nesting: { bound: 600, unit: "levels of nesting" },
  operations: { bound: 500_000, unit: "operations" },
  states: { bound: 2_000, unit: "states of one value at one point" },
  flags: { bound: 1_000, unit: "flags that guard one value" },
  combinations: { bound: 500_000, unit: "combinations of flags" },
} as const;

export type Limit = keyof typeof LIMITS;

export class LimitExceeded extends Refusal {
  constructor(readonly limit: Limit) {
    super(`${String(LIMITS[limit].bound)} ${LIMITS[limit].unit}`);
  }
}

export function enforce(limit: Limit, amount: number): void {
  if (amount > LIMITS[limit].bound) throw new LimitExceeded(limit);
}
