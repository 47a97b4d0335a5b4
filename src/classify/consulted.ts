/**
 * Records where checking one function has read the body of another. Code that finds a new way to do so must note it
 * here, or an editor will go on relying on that body after it is edited. A closure needs no note: it is read only if a
 * search has found a name in it.
 */
import ts from "typescript";
import { memoize } from "./memo.js";

const consulted = new WeakSet<ts.Node>();
const searches = memoize<ts.SourceFile, Set<string>>(() => new Set());

/** Returns `code`, which is a function or a class, and notes that any of it may be read. */
export function consult<Code extends ts.Node>(code: Code): Code {
  consulted.add(code);
  return code;
}

export function wasConsulted(code: ts.Node): boolean {
  return ts.findAncestor(code, (outer) => consulted.has(outer)) !== undefined;
}

/** Notes that something rests on where `file` mentions `name`, or on its not doing so. */
export function noteSearch(file: ts.SourceFile, name: string): void {
  searches(file).add(name);
}

export function namesSearchedFor(file: ts.SourceFile): ReadonlySet<string> {
  return searches(file);
}
