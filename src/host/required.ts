/** The build puts this in the place of `typescript`, so that no package manager decides which compiler is used. */
import type ts from "typescript";

/** The build defines it: for the command its own copy, and for the rules the one that built their program. */
declare const compiler: typeof ts;

// Each export is a getter, and a copy spares the call.
export default { ...compiler };
