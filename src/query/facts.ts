/** Yes-or-no questions about code that may lead back to themselves, as "may it reject?" does for a recursive function. */
import type { Recursion } from "./table.js";

/** The recursion settings of a yes-or-no query: it starts false, so a cycle alone makes nothing true. */
export const FALSE_UNTIL_SHOWN: Recursion<boolean> = { stratum: "code", least: false, fallback: true, digest: String };
