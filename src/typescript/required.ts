/**
 * The build puts this in the place of `typescript`. An `import` of it would have Node scan its 9 MB twice, and a
 * CommonJS bundle would wrap its 2,000 exports once for each file that imports it.
 */
import { createRequire } from "node:module";
import type ts from "typescript";

// Each export is a getter, and a copy spares the call.
export default { ...(createRequire(import.meta.url)("typescript") as typeof ts) };
