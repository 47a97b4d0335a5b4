/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import type ts from "typescript";
import type { Classifier } from "../classifier.js";
import { fieldsConsumedByMethods } from "./consumed-fields.js";
import { suspicionsAt } from "./consumption-sites.js";
import { type Focus, focusOf, joined } from "./focus.js";
import { jointly } from "../rulebook.js";
import { type Section, sectionsOf } from "../sections.js";
import { partitionPoint } from "../sorted.js";
import { cluesIn, cluesOfFile, mentionsAny } from "./clues.js";
import { UNIT, occurrencesWithin } from "../occurrences.js";
import { type Unit, isJavaScript, isUnit } from "../syntax.js";
import { hasTags, hasTagsWithin } from "../tags.js";
import { vocabularyOf } from "./vocabulary.js";

export interface Verdict {
  /** It may make a tracked value, or be given one to own. */
  readonly mayOwn: boolean;
  readonly focus: Focus;
}

export const OPEN: Verdict = { mayOwn: true, focus: "all" };

/** The code of those of a file's sections that `judge` may pass. */
export function suspectsIn(classifier: Classifier, file: ts.SourceFile): ReadonlySet<ts.Node> {
  const { declared, results, makers } = vocabularyOf(classifier);
  const sections = sectionsOf(file);
  // A marked field may be consumed by a call of any name.
  if (isUnscreened(classifier, file) || hasTags(file) || declared.size > 0)
    return new Set(sections.map(({ code }) => code));
  const { sources, sites } = cluesOfFile(classifier, file);
  const members = sections.filter(({ className = "" }) => results.has(className) || makers.has(className));
  const around = [...sources, ...sites].map(
    ({ pos }) => sections[partitionPoint(sections, ({ code }) => code.end <= pos)],
  );
  return new Set([...members, ...around].filter((section) => section !== undefined).map(({ code }) => code));
}

function isUnscreened({ rulebooks }: Classifier, file: ts.SourceFile): boolean {
  return jointly(rulebooks).hasWildcard || isJavaScript(file);
}

export function judge(classifier: Classifier, { code, className }: Section): Verdict {
  const file = code.getSourceFile();
  if (isUnscreened(classifier, file) || hasTagsWithin(code, file)) return OPEN;
  const { declared, results, makers } = vocabularyOf(classifier);
  const { sources, sites } = cluesIn(classifier, code);
  const draws = (names: ReadonlySet<string>): boolean =>
    (className !== undefined && names.has(className)) || mentionsAny(code, sources, names);
  if (draws(declared)) return OPEN;
  return {
    mayOwn: draws(results) || draws(makers),
    focus: focusOf(classifier, code, [
      ...fieldsConsumedByMethods(classifier, code, sites),
      ...sites.flatMap((site) => suspicionsAt(classifier, site)),
    ]),
  };
}

/** The verdict on a file's top-level code, from those on its sections. */
export function judgeTopLevel(judged: readonly { readonly section: Section; readonly verdict: Verdict }[]): Verdict {
  return {
    mayOwn: judged.some(({ section, verdict }) => verdict.mayOwn && !isUnit(section.code)),
    focus: joined(judged.map(({ verdict }) => verdict.focus)),
  };
}

/** Whether the functions of a section are worth a graph. */
export function passes({ mayOwn, focus }: Verdict): boolean {
  return mayOwn || focus === "all" || focus.size > 0;
}

/** Inner ones come before those around them. */
export function unitsOf({ code }: Section): Unit[] {
  return occurrencesWithin(UNIT, code).toReversed() as Unit[];
}
