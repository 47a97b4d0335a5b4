import { pgContracts } from "./pg.js";

/** It bundles pg, and a copy of its typings in which `Pool` is also `Pool_2`. */
export const neon = pgContracts(["@neondatabase/serverless"], (name) => [name, `${name}_2`]);
