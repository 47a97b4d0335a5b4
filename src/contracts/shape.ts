/** Shapes of untyped data. Each checks a value, with an error that names the wrong key, and states itself as JSON Schema. */

export type Data = Readonly<Record<string, unknown>>;

/** Subschemas by name, which `named` shapes add as they are stated. */
export type Definitions = Record<string, Data>;

export interface Shape {
  /** Throws unless `value`, found under `key`, has this shape. */
  check(value: unknown, key: string): void;
  schema(definitions: Definitions): Data;
  /** As a field of an object, it may be left out. */
  readonly isOptional?: boolean;
}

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

export function satisfying(expected: string, accepts: (value: unknown) => boolean, schema: Data): Shape {
  return {
    check(value, key) {
      if (!accepts(value)) reject(key, expected, describeValue(value));
    },
    schema: () => schema,
  };
}

/** Accepts nothing. It is there for its error. */
export function nothingBut(expected: string): Shape {
  return satisfying(expected, () => false, { not: {} });
}

export const text = satisfying("a non-empty string", (value) => typeof value === "string" && value !== "", {
  type: "string",
  minLength: 1,
});

export function matching(expected: string, pattern: RegExp): Shape {
  return {
    check(value, key) {
      text.check(value, key);
      if (!pattern.test(String(value))) reject(key, expected, describeValue(value));
    },
    schema: () => ({ type: "string", pattern: pattern.source }),
  };
}

export function oneOf(...choices: readonly (string | boolean)[]): Shape {
  const accepts = (value: unknown) => choices.some((choice) => choice === value);
  return satisfying(quoteList(choices, "or"), accepts, { enum: choices });
}

export function optional(shape: Shape): Shape {
  return { ...shape, isOptional: true };
}

/** The same shape, which a schema states once and then refers to. */
export function named(name: string, shape: Shape): Shape {
  return {
    ...shape,
    schema(definitions) {
      definitions[name] ??= shape.schema(definitions);
      return { $ref: `#/definitions/${name}` };
    },
  };
}

/** One of several shapes. `choose` tells which a value is meant to have, so that the error is about that one. */
export function union(shapes: readonly Shape[], choose: (value: unknown) => Shape): Shape {
  return {
    check(value, key) {
      choose(value).check(value, key);
    },
    schema: (definitions) => ({ anyOf: shapes.map((shape) => shape.schema(definitions)) }),
  };
}

export function listOf(item: Shape, minItems: 0 | 1 = 0): Shape {
  return {
    check(value, key) {
      if (!Array.isArray(value)) reject(key, "an array", describeValue(value));
      if (value.length < minItems) reject(key, "at least one item", describeValue(value));
      for (const [index, element] of value.entries()) item.check(element, `${key}[${String(index)}]`);
    },
    schema: (definitions) => ({ type: "array", items: item.schema(definitions), ...(minItems > 0 && { minItems }) }),
  };
}

export function oneOrMany(item: Shape): Shape {
  const many = listOf(item, 1);
  return union([item, many], (value) => (Array.isArray(value) ? many : item));
}

export function recordOf(item: Shape, expected = "an object"): Shape {
  return {
    check(value, key) {
      if (!isRecord(value)) reject(key, expected, describeValue(value));
      for (const [name, field] of Object.entries(value)) item.check(field, childKey(key, name));
    },
    schema: (definitions) => ({ type: "object", additionalProperties: item.schema(definitions) }),
  };
}

/** An object with these keys and no others. Naming its type `T` makes the compiler demand a shape for every key. */
export function objectWith<T>(fields: Readonly<Record<keyof T, Shape>>, expected = "an object"): Shape {
  const entries = Object.entries<Shape>(fields);
  return {
    check(value, key) {
      if (!isRecord(value)) reject(key, expected, describeValue(value));
      for (const name of Object.keys(value)) {
        if (!Object.hasOwn(fields, name)) {
          reject(childKey(key, name), `one of the keys ${quoteList(Object.keys(fields), "or")}`, "an unknown key");
        }
      }
      for (const [name, shape] of entries) {
        if (value[name] !== undefined || !shape.isOptional) shape.check(value[name], childKey(key, name));
      }
    },
    schema: (definitions) => ({
      type: "object",
      properties: Object.fromEntries(entries.map(([name, shape]) => [name, shape.schema(definitions)])),
      required: entries.filter(([, shape]) => !shape.isOptional).map(([name]) => name),
      additionalProperties: false,
    }),
  };
}

/** A shape with a further check, on how its parts fit together. A schema does not state that one. */
export function refined(shape: Shape, refine: (value: Data, key: string) => void): Shape {
  return {
    ...shape,
    check(value, key) {
      shape.check(value, key);
      if (isRecord(value)) refine(value, key);
    },
  };
}
