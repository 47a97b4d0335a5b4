/**
 * Other spellings of the same code. Each rewrite keeps what the code does, but for the `name` of a function and the
 * lines that it logs. Whether it also keeps the types is for the compiler to say afterwards.
 */
import * as branches from "./branches.js";
import * as functions from "./functions.js";
import * as names from "./names.js";
import type { Rewrite } from "./source.js";
import * as statements from "./statements.js";

export const rewrites = { ...branches, ...names, ...functions, ...statements } satisfies Record<string, Rewrite>;

export type RewriteName = keyof typeof rewrites;

export const rewriteNames = Object.keys(rewrites) as RewriteName[];

/** These change which names a value has. That is the subject of `no-alias-linear`, so only the other rules must agree. */
export const aliasing: readonly RewriteName[] = ["firstName", "secondName", "promiseName", "thisName"];
