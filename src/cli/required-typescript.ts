/** The build puts this in the place of `typescript`. An `import` of it would have Node scan its 9 MB twice before it runs. */
import { createRequire } from "node:module";
import type ts from "typescript";

export default createRequire(import.meta.url)("typescript") as typeof ts;
