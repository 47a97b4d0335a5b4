/**
 * The valibot schemas that the contract format is built from. Their types are readonly, and each message is what was
 * expected, as in "an array".
 */
import * as v from "valibot";
import { childKey, describeValue, isRecord, quoteList, reject } from "./shape.js";

export type Schema<T = unknown> = v.GenericSchema<unknown, T>;

/** The type of the values that a schema accepts. Given a function that makes a schema, it is that of the result. */
export type Infer<S> = S extends Schema<infer T> | ((...parameters: never[]) => Schema<infer T>) ? T : never;

/** What is wrong with an object: with its `key` if there is one, and otherwise with the whole. */
export interface Fault {
  readonly key?: string;
  readonly expected: string;
  readonly found: string;
}

/** Throws an error that names the first wrong key under `root`, what was expected and what was found. */
export function assertMatches<T>(schema: Schema<T>, value: unknown, root: string): asserts value is T {
  const issue = v.safeParse(schema, value, { abortEarly: true }).issues?.[0];
  if (!issue) return;
  const path = (issue.path ?? []).reduce(
    (parent, { key }) => (typeof key === "string" ? childKey(parent, key) : `${parent}[${String(key)}]`),
    root,
  );
  reject(path, issue.message, issue.type === "raw_check" ? issue.received : describeValue(issue.input));
}

/** Adds a check of how an object's keys fit together. The JSON Schema leaves it out. */
export function refined<T extends Record<string, unknown>>(
  schema: Schema<T>,
  findFault: (value: T) => Fault | undefined,
): Schema<T> {
  const check = v.rawCheck<T>(({ dataset, addIssue }) => {
    const fault = dataset.typed && findFault(dataset.value);
    if (!fault) return;
    const { key, expected, found } = fault;
    const input = dataset.value;
    const at = key === undefined ? undefined : ({ type: "unknown", origin: "key", input, key, value: key } as const);
    addIssue({ message: expected, received: found, path: at && [at] });
  });
  return v.pipe(schema, check);
}

export function oneOf<const T extends readonly (string | boolean)[]>(...choices: T): Schema<T[number]> {
  return v.message(v.union(choices.map((choice) => v.literal(choice))), quoteList(choices, "or"));
}

/** One of several forms. `choose` tells which a value is meant to have, so that the error is about that one alone. */
export function union<S extends Schema>(forms: readonly S[], choose: (value: unknown) => Schema): Schema<Infer<S>> {
  // It runs as a lazy schema, and the converter to JSON Schema reads it as a union.
  return { ...v.lazy(choose), type: "union", options: forms } as Schema as Schema<Infer<S>>;
}

export function listOf<T>(item: Schema<T>): Schema<readonly T[]> {
  return v.array(item, "an array");
}

export function oneOrMany<T>(item: Schema<T>): Schema<T | readonly T[]> {
  const many = v.pipe(v.array(item), v.nonEmpty("at least one item"));
  return union<Schema<T | readonly T[]>>([item, many], (value) => (Array.isArray(value) ? many : item));
}

/** An object with any keys that match `key`. By itself, `v.record` takes an array and skips keys like `constructor`. */
export function recordOf<T>(
  key: v.GenericSchema<string>,
  item: Schema<T>,
  expected = "an object",
): Schema<Readonly<Record<string, T>>> {
  return v.pipe(
    v.custom<Record<string, unknown>>(isRecord, expected),
    v.transform((value) => new Map(Object.entries(value))),
    v.map(key, item),
    v.transform((entries): Record<string, unknown> => Object.fromEntries(entries)),
    v.record(key, item),
  );
}

/** An object with these keys and no others. */
export function objectWith<Entries extends v.ObjectEntries>(
  entries: Entries,
  expected = "an object",
): Schema<Readonly<v.InferOutput<v.StrictObjectSchema<Entries, undefined>>>> {
  const keys = Object.keys(entries);
  // Unknown keys are reported first, since a misspelt key is also a missing one.
  const withKnownKeys = refined(v.custom<Record<string, unknown>>(isRecord, expected), (value) => {
    const key = Object.keys(value).find((name) => !keys.includes(name));
    if (key === undefined) return undefined;
    return { key, expected: `one of the keys ${quoteList(keys, "or")}`, found: "an unknown key" };
  });
  // A missing key is checked as `undefined`, so that its own schema says what was expected.
  const withAllKeys = v.transform((value: Record<string, unknown>) =>
    Object.fromEntries(keys.map((key) => [key, value[key]])),
  );
  return v.pipe(withKnownKeys, withAllKeys, v.strictObject(entries));
}
