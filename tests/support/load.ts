/** Takes the place of `rules/load.ts` where tests run the source, which imports the repository's compiler as it is. */
import * as check from "../../rules/check.js";

export const loadFor = () => check;
