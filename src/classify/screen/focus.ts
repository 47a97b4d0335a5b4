/** The variables and fields that may hold a value which is consumed and not owned. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { THIS, mentionsWithin } from "../mentions.js";
import type { Binding } from "../scope.js";
import { partitionPoint } from "../sorted.js";
import { contains, unitOf } from "../syntax.js";

/** A field of `this` goes by its name. */
export type Subject = Binding | string;
export type Focus = ReadonlySet<Subject> | "all";

/** Whether `code`, or a function inside it, names something in focus that it can see from its own top level. */
export function concerns({ scopes }: Classifier, focus: Focus, code: ts.Node): boolean {
  if (focus === "all") return true;
  return [...focus].some((subject) => {
    if (typeof subject === "string") return !ts.isSourceFile(code) && mentionsWithin(THIS, code).length > 0;
    if (!contains(unitOf(subject), code)) return false;
    const mentions = scopes.mentionsOf(subject);
    const first = mentions[partitionPoint(mentions, ({ pos }) => pos < code.pos)];
    return first !== undefined && contains(code, first);
  });
}
