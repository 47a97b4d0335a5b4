/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import type { Classifier } from "../classifier.js";
import { fieldsConsumedByMethods } from "./consumed-fields.js";
import { consumptionSitesNamed } from "./consumption-sites.js";
import { type Focus, focusOf, joined } from "./focus.js";
import { jointly } from "../rulebook.js";
import type { Section } from "../sections.js";
import { isMentionedIn } from "./survey.js";
import { tellingNamesIn } from "./telling-names.js";
import { UNIT, occurrencesWithin } from "../occurrences.js";
import { type Unit, isJavaScript, isUnit } from "../syntax.js";
import { hasTagsWithin } from "../tags.js";
import { vocabularyOf } from "./vocabulary.js";

export interface Verdict {
  /** It may make a tracked value, or be given one to own. */
  readonly mayOwn: boolean;
  readonly focus: Focus;
}

export const OPEN: Verdict = { mayOwn: true, focus: "all" };

export function judge(classifier: Classifier, { code, className }: Section): Verdict {
  const file = code.getSourceFile();
  if (jointly(classifier.rulebooks).hasWildcard || isJavaScript(file) || hasTagsWithin(code, file)) return OPEN;
  const { declared, results, makers } = vocabularyOf(classifier);
  const telling = tellingNamesIn(classifier, code);
  const mentionsAny = (names: ReadonlySet<string>): boolean =>
    (className !== undefined && names.has(className)) ||
    telling.some((name) => names.has(name) && isMentionedIn(code, name));
  if (mentionsAny(declared)) return OPEN;
  return {
    mayOwn: mentionsAny(results) || mentionsAny(makers),
    focus: focusOf(classifier, code, [
      ...fieldsConsumedByMethods(classifier, code, telling),
      ...telling.flatMap((name) => consumptionSitesNamed(classifier, name, code)),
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
