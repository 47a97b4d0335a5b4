/** Tells the runtime's `Linear`, which its `move()` takes, from a project's own. */
import type ts from "typescript";
import type { Context } from "../protocols/context.js";
import type { Protocol } from "../protocols/protocol.js";
import { LINEAR } from "../protocols/tagged.js";
import { packageOf } from "../host/packages.js";
import { nameOf } from "../host/syntax.js";

const ENTRIES = new Map([
  ["eslint-plugin-linearity", "eslint-plugin-linearity/runtime"],
  ["linearity", "linearity"],
]);
const TYPES_FILE = /\/types\.(d\.)?[cm]?ts$/;

export interface Runtime {
  readonly linear: ts.Node;
  /** The name to import it by. */
  readonly module: string;
}

/** The runtime whose `Linear` the protocol's type is, or extends. */
export function runtimeOf({ declarations }: Context, { type }: Protocol): Runtime | undefined {
  for (const linear of type ? declarations.lineageOf(type) : []) {
    const file = linear.getSourceFile();
    const module = nameOf(linear) === LINEAR && TYPES_FILE.test(file.fileName) && ENTRIES.get(packageOf(file) ?? "");
    if (module) return { linear, module };
  }
  return undefined;
}
