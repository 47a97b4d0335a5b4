/** The places in a file where a name of the vocabulary stands. Most code has none, and is not looked at again. */
import type ts from "typescript";
import type { Classifier } from "../classifier.js";
import { memoize } from "../memo.js";
import { occurrencesIn, within } from "../occurrences.js";
import { isMentionedIn, sitesAmong } from "./survey.js";
import { type Vocabulary, vocabularyOf } from "./vocabulary.js";

export interface Clue {
  readonly pos: number;
  readonly name: string;
}

/** A call, or what is iterated or bound with `using`, that bears the name of a deed. */
export interface Site extends Clue {
  readonly site: ts.Expression;
}

/** Each list is in source order. */
export interface Clues {
  /** The names through which code may come by a tracked value. */
  readonly sources: readonly Clue[];
  readonly sites: readonly Site[];
}

export function cluesIn(classifier: Classifier, code: ts.Node): Clues {
  const { sources, sites } = cluesOfFile(classifier, code.getSourceFile());
  return { sources: within(code, sources), sites: within(code, sites) };
}

export function cluesOfFile(classifier: Classifier, file: ts.SourceFile): Clues {
  return cluesByFile(vocabularyOf(classifier))(file);
}

/** Whether one of the `clues` in `code` is a mention of one of `names`. */
export function mentionsAny(code: ts.Node, clues: readonly Clue[], names: ReadonlySet<string>): boolean {
  if (clues.length === 0) return false;
  return [...new Set(clues.map(({ name }) => name))].some((name) => names.has(name) && isMentionedIn(code, name));
}

const cluesByFile = memoize(({ declared, results, makers, consumers, untypedConsumers }: Vocabulary) => {
  const sourceNames = new Set([...declared, ...results, ...makers]);
  const deedNames = new Set([...consumers.all, ...untypedConsumers.all].map(({ name }) => name));
  return memoize((file: ts.SourceFile): Clues => {
    const sources: Clue[] = [];
    const sites: Site[] = [];
    const noteSources = (occurrences: readonly ts.Node[], name: string): void => {
      for (const { pos } of occurrences) sources.push({ pos, name });
    };
    const noteSites = (occurrences: readonly ts.Node[], name: string): void => {
      for (const site of sitesAmong(name, occurrences)) sites.push({ pos: site.pos, name, site });
    };
    occurrencesIn(file).forEach((occurrences, name) => {
      if (sourceNames.has(name)) noteSources(occurrences, name);
      if (deedNames.has(name)) noteSites(occurrences, name);
    });
    return { sources: sources.sort(byPosition), sites: sites.sort(byPosition) };
  });
});

function byPosition(left: Clue, right: Clue): number {
  return left.pos - right.pos;
}
