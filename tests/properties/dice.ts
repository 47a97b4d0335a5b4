import type { Random } from "fast-check";
import type { Feature } from "./features.js";

/** The random decisions behind one generated function. */
export class Dice {
  private namesGiven = 0;
  private readonly slipPercent: number;

  constructor(
    private readonly random: Random,
    private readonly features: readonly Feature[],
  ) {
    // Many careful functions, some a slip or two from correct, and a few that are noise.
    this.slipPercent = this.oneOf([0, 0, 0, 0, 0, 4, 8, 12, 25, 50]);
  }

  has(feature: Feature): boolean {
    return this.features.includes(feature);
  }

  /** The weight of a form that belongs to a feature. */
  weightIf(feature: Feature, weight: number): number {
    return this.has(feature) ? weight : 0;
  }

  between(least: number, most: number): number {
    return this.random.nextInt(least, most);
  }

  chance(percent: number): boolean {
    return this.between(0, 99) < percent;
  }

  /** Whether to make a mistake here. */
  slips(): boolean {
    return this.chance(this.slipPercent);
  }

  oneOf<T>(items: readonly T[]): T {
    const item = items[this.between(0, items.length - 1)];
    if (item === undefined) {
      throw new RangeError("Nothing to choose from");
    }
    return item;
  }

  weighted<T>(...options: readonly (readonly [weight: number, build: () => T])[]): T {
    return this.oneOf(options.flatMap(([weight, build]) => Array<() => T>(weight).fill(build)))();
  }

  freshName(prefix: string): string {
    return `${prefix}${String(++this.namesGiven)}`;
  }
}
