/** Yes-or-no questions about code that may lead back to themselves, as "may it reject?" does for a recursive function. */
import type { Recursion } from "./table.js";

/** For such a query. Recursion alone makes nothing true. */
export const FALSE_UNTIL_SHOWN: Recursion<boolean> = { stratum: "code", least: false, fallback: true, digest: String };
