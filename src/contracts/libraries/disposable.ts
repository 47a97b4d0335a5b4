import type { Contract } from "../format.js";

export const disposable: Contract = {
  discipline: "linear",
  type: { from: "lib", name: ["Disposable", "AsyncDisposable"] },
  typesWithMember: ["[Symbol.dispose]", "[Symbol.asyncDispose]"],
  consumedBy: [
    { member: ["[Symbol.dispose]", "[Symbol.asyncDispose]"], repeatable: true },
    { member: ["close", "dispose", "destroy", "release", "unlock", "end", "free"], repeatable: true },
  ],
  allFailAfter: ["methods"],
  allowedAfter: ["is*", "has*", "toString", "toJSON"],
};
