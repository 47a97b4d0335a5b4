import type { Contract } from "../format.js";

export const disposable: Contract = {
  discipline: "linear",
  type: [
    { from: "lib", name: ["Disposable", "AsyncDisposable"] },
    // Node's typings declare both for projects whose `lib` lacks them.
    { from: "package", package: "node", name: ["Disposable", "AsyncDisposable"] },
  ],
  typesWithMember: ["[Symbol.dispose]", "[Symbol.asyncDispose]"],
  consumedBy: [
    { member: ["[Symbol.dispose]", "[Symbol.asyncDispose]"], repeatable: true },
    { member: ["close", "dispose", "destroy", "release", "unlock", "end", "free"], repeatable: true },
  ],
  // One that can be iterated, such as a cursor, is expected to clean up when the loop ends.
  handedOverBy: [{ iteration: "any" }],
  allFailAfter: ["methods"],
  allowedAfter: ["is*", "has*", "toString", "toJSON"],
};
