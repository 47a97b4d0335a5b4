/** The variables and fields that may hold a value which is consumed and not owned, and the code that it matters to. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { cached } from "../memo.js";
import { mentionsWithin } from "../mentions.js";
import { THIS } from "../occurrences.js";
import type { Binding } from "../scope.js";
import { partitionPoint } from "../sorted.js";
import { type Unit, contains, unitOf } from "../syntax.js";

/** A field of `this` goes by its name. */
export type Subject = Binding | string;
/** Each subject, with the functions that may consume it, themselves or through a closure. */
export type Focus = ReadonlyMap<Subject, ReadonlySet<ts.Node>> | "all";

/** A site that may consume `subject`, going by names. Only `isBorneOut` looks further. */
export interface Suspicion {
  readonly subject: Subject;
  readonly site: ts.Node;
  readonly isBorneOut: () => boolean;
}

const NOTHING: Focus = new Map();

export function focusOf({ scopes }: Classifier, section: ts.Node, suspicions: readonly Suspicion[]): Focus {
  if (suspicions.length === 0) return NOTHING;
  // One site in a function is enough.
  const sites = new Map<Subject, Map<Unit, ts.Node>>();
  for (const { subject, site, isBorneOut } of suspicions) {
    const unit = unitOf(site);
    if (!sites.get(subject)?.has(unit) && isBorneOut()) cached(sites, subject, () => new Map()).set(unit, site);
  }
  return new Map(
    [...sites].map(([subject, byUnit]) => [
      subject,
      new Set([section, ...scopes.reaching([...byUnit.values()], section)]),
    ]),
  );
}

/** Whether `code`, or a function inside it, may consume something in focus that it can see from its own top level. */
export function concerns({ scopes }: Classifier, focus: Focus, code: ts.Node): boolean {
  if (focus === "all") return true;
  return [...focus].some(([subject, consumers]) => {
    if (typeof subject === "string") return consumers.has(code) && mentionsWithin(THIS, code).length > 0;
    if (!(consumers.has(code) || ts.isSourceFile(code)) || !contains(unitOf(subject), code)) return false;
    const mentions = scopes.mentionsOf(subject);
    const first = mentions[partitionPoint(mentions, ({ pos }) => pos < code.pos)];
    return first !== undefined && contains(code, first);
  });
}

/** The focus of a file, from those of its sections. */
export function joined(foci: readonly Focus[]): Focus {
  const joint = new Map<Subject, Set<ts.Node>>();
  for (const focus of foci) {
    if (focus === "all") return focus;
    for (const [subject, consumers] of focus) {
      const known = cached(joint, subject, () => new Set());
      for (const consumer of consumers) known.add(consumer);
    }
  }
  return joint;
}
