/** Tests of untyped data, and the wording of errors in it. */

export type Data = Readonly<Record<string, unknown>>;

export function reject(key: string, expected: string, found: string): never {
  throw new Error(`Invalid ${key}: expected ${expected}, found ${found}.`);
}

export function describeValue(value: unknown): string {
  if (value === undefined) return "nothing";
  if (Array.isArray(value)) return value.length === 0 ? "an empty array" : "an array";
  if (isRecord(value)) {
    const keys = Object.keys(value);
    return keys.length === 0 ? "an empty object" : `an object with ${quoteList(keys, "and")}`;
  }
  if (typeof value === "string") return JSON.stringify(value);
  if (value === null || typeof value === "number" || typeof value === "boolean") return String(value);
  return `a ${typeof value}`;
}

export function quoteList(words: readonly (string | boolean)[], conjunction: "and" | "or"): string {
  const quoted = words.map((word) => JSON.stringify(word));
  const last = quoted.pop() ?? "";
  return quoted.length === 0 ? last : `${quoted.join(", ")} ${conjunction} ${last}`;
}

export function childKey(parent: string, name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? `${parent}.${name}` : `${parent}[${JSON.stringify(name)}]`;
}

export function isRecord(value: unknown): value is Data {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
