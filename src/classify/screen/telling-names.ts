/** The names of a vocabulary that stand in a piece of code. Most code has none, and is not looked at again. */
import type ts from "typescript";
import type { Classifier } from "../classifier.js";
import { memoize } from "../memo.js";
import { occurrencesIn, within } from "../occurrences.js";
import { type Vocabulary, vocabularyOf } from "./vocabulary.js";

interface Occurrence extends ts.ReadonlyTextRange {
  readonly name: string;
}

export function tellingNamesIn(classifier: Classifier, code: ts.Node): string[] {
  const found = within(code, tellingOccurrences(vocabularyOf(classifier))(code.getSourceFile()));
  return found.length === 0 ? [] : [...new Set(found.map(({ name }) => name))];
}

const tellingOccurrences = memoize(({ declared, results, makers, consumers, untypedConsumers }: Vocabulary) => {
  const deeds = [...consumers.all, ...untypedConsumers.all];
  const names = new Set([...declared, ...results, ...makers, ...deeds.map(({ name }) => name)]);
  return memoize((file: ts.SourceFile): readonly Occurrence[] => {
    const telling: Occurrence[] = [];
    occurrencesIn(file).forEach((nodes, name) => {
      if (names.has(name)) for (const { pos, end } of nodes) telling.push({ pos, end, name });
    });
    return telling.sort((left, right) => left.pos - right.pos);
  });
});
