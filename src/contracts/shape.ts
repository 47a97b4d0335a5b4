/** Small checks on the shape of untyped data, whose errors name the key that is wrong. */

/** Throws unless `value`, found under `key`, has the expected shape. */
export type Check = (value: unknown, key: string) => void;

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

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function satisfying(expected: string, accepts: (value: unknown) => boolean): Check {
  return (value, key) => {
    if (!accepts(value)) reject(key, expected, describeValue(value));
  };
}

export function oneOf(...choices: readonly (string | boolean)[]): Check {
  return (value, key) => {
    if (!choices.some((choice) => choice === value)) reject(key, quoteList(choices, "or"), describeValue(value));
  };
}

export function optional(check: Check): Check {
  return (value, key) => {
    if (value !== undefined) check(value, key);
  };
}

export function listOf(check: Check): Check {
  return (value, key) => {
    if (!Array.isArray(value)) reject(key, "an array", describeValue(value));
    for (const [index, item] of value.entries()) check(item, `${key}[${String(index)}]`);
  };
}

export function oneOrMany(check: Check): Check {
  return (value, key) => {
    if (!Array.isArray(value)) check(value, key);
    else if (value.length === 0) reject(key, "at least one item", describeValue(value));
    else listOf(check)(value, key);
  };
}

export function recordOf(check: Check): Check {
  return (value, key) => {
    if (!isRecord(value)) reject(key, "an object", describeValue(value));
    for (const [name, item] of Object.entries(value)) check(item, childKey(key, name));
  };
}

/** An object with these keys and no others. Naming its type `T` makes the compiler demand a check for every key. */
export function objectWith<T>(fields: Readonly<Record<keyof T, Check>>): Check {
  return (value, key) => {
    if (!isRecord(value)) reject(key, "an object", describeValue(value));
    for (const name of Object.keys(value)) {
      if (!Object.hasOwn(fields, name)) {
        reject(childKey(key, name), `one of the keys ${quoteList(Object.keys(fields), "or")}`, "an unknown key");
      }
    }
    for (const [name, check] of Object.entries<Check>(fields)) check(value[name], childKey(key, name));
  };
}
