import { allFeatures, type Feature } from "./features.js";

/** A whole number from the environment. */
export function integerSetting(name: string, fallback: number): number {
  const value = Number(process.env[name] ?? fallback);
  if (!Number.isInteger(value)) {
    throw new Error(`${name} must be an integer`);
  }
  return value;
}

/** LINEARITY_FEATURES is a list with commas. An empty one leaves plain control flow. */
export function featuresSetting(fallback: readonly Feature[]): readonly Feature[] {
  const names = process.env.LINEARITY_FEATURES?.split(",").filter((name) => name !== "") ?? fallback;
  return names.map((name) => {
    const feature = allFeatures.find((known) => known === name);
    if (!feature) {
      throw new Error(`LINEARITY_FEATURES names "${name}", which is none of ${allFeatures.join(", ")}`);
    }
    return feature;
  });
}
