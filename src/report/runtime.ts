/** Tells the runtime's `Linear`, which its `move()` takes, from a project's own. */
import type ts from "typescript";
import { type Protocol, taggedAt } from "../protocols/protocol.js";
import { LINEAR } from "../protocols/tagged.js";
import { packageOf } from "../typescript/packages.js";
import { nameOf } from "../typescript/syntax.js";

const ENTRIES = new Map([
  ["eslint-plugin-linearity", "eslint-plugin-linearity/runtime"],
  ["linearity", "linearity"],
]);
const TYPES_FILE = /\/types\.(d\.)?[cm]?ts$/;

/** The declaration of the protocol's type, and the name to import the runtime by, if the type is the runtime's. */
export function runtimeOf(protocol: Protocol): { readonly linear: ts.Node; readonly module: string } | undefined {
  const linear = taggedAt(protocol);
  if (!linear || nameOf(linear) !== LINEAR) return undefined;
  const file = linear.getSourceFile();
  const module = TYPES_FILE.test(file.fileName) ? ENTRIES.get(packageOf(file) ?? "") : undefined;
  return module === undefined ? undefined : { linear, module };
}
