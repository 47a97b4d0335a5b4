/** The names in a program through which code can come by a tracked value, or consume one. */
import { isDeepStrictEqual } from "node:util";
import ts from "typescript";
import { type Change, type Versions, changesIn, editedFiles } from "../changes.js";
import type { Classifier } from "../classifier.js";
import { functionOf } from "../sections.js";
import type { Deeds } from "./deeds.js";
import { Derivation } from "./derivation.js";
import { type FileLinks, linkReaderFor, readLinks } from "./file-links.js";
import { memoize } from "../memo.js";
import type { Rulebook } from "../rulebook.js";
import { Seeds, hasSeeds } from "./seeds.js";
import { namesDeclaredBy } from "./survey.js";
import { hasTags } from "../tags.js";
import { positionsOfName } from "../text-search.js";
import { Typings, isPlainTypings } from "./typings.js";

export interface Vocabulary {
  /** A contract has a wildcard, so the lists below rule nothing out. */
  readonly admitsAnyName: boolean;
  /** Names whose type may involve a declared type, or a library type that any call may make or that calling consumes. */
  readonly declared: ReadonlySet<string>;
  /** Names whose type may involve a library's Result. */
  readonly results: ReadonlySet<string>;
  /** The calls that may make a fresh value of any other library type, and the names that are initialised with one. */
  readonly makers: ReadonlySet<string>;
  /** The calls that may consume one. */
  readonly consumers: Deeds;
  /** Those of them that may consume a value whose type says nothing, such as a descriptor. */
  readonly untypedConsumers: Deeds;
  /** The calls that may never return. */
  readonly diverging: ReadonlySet<string>;
}

interface Derived {
  readonly files: readonly ts.SourceFile[];
  readonly typings: Typings;
  readonly seeds: Seeds;
  readonly vocabulary: Derivation;
}

/** An editor makes a new program for every edit, and few edits add a name. */
const latest = new WeakMap<readonly Rulebook[], Derived>();

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const { program, rulebooks } = classifier;
  const files = program.getSourceFiles();
  const last = latest.get(rulebooks);
  const edits = last && editedFiles({ before: last.files, after: files });
  const isCurrent = last && edits?.every((edit) => stillCovers(classifier, last, edit));
  const derived = isCurrent ? { ...last, files } : derive(classifier, last?.typings);
  latest.set(rulebooks, derived);
  return derived.vocabulary;
});

function derive(classifier: Classifier, earlier: Typings | undefined): Derived {
  const files = classifier.program.getSourceFiles();
  const sources = sourceLinksOf(classifier);
  const dependencies = files.filter(isPlainTypings);
  const isUnchanged = earlier && editedFiles({ before: earlier.files, after: dependencies })?.length === 0;
  const typings = isUnchanged ? earlier : new Typings(dependencies, classifier.rulebooks);
  const seeds = new Seeds(classifier, sources, typings);
  return { files, typings, seeds, vocabulary: new Derivation(seeds, sources, typings) };
}

function sourceLinksOf({ program, rulebooks }: Classifier): FileLinks[] {
  return program
    .getSourceFiles()
    .filter((file) => !isPlainTypings(file))
    .map(linkReaderFor(rulebooks));
}

/** After an edit that only removes links it has names to spare, which costs time and loses no report. */
function stillCovers(
  classifier: Classifier,
  { typings, seeds, vocabulary }: Derived,
  edit: Versions<ts.SourceFile>,
): boolean {
  if (isPlainTypings(edit.before) || isPlainTypings(edit.after)) return false;
  const { rulebooks } = classifier;
  const changes = changesIn(edit);
  const linksIn = (version: keyof Change): FileLinks =>
    readLinks(
      rulebooks,
      edit[version],
      changes.flatMap((change) => change[version] ?? []),
    );
  const isWhole = reachesPast(changes, edit);
  const edited = isWhole ? linkReaderFor(rulebooks)(edit.after) : linksIn("after");
  const touchesSeeds = isWhole || changes.some(mayMoveABase) || hasSeeds(edited) || hasSeeds(linksIn("before"));
  if (touchesSeeds && !isDeepStrictEqual(seeds, new Seeds(classifier, sourceLinksOf(classifier), typings)))
    return false;
  return !vocabulary.growsWith(edited);
}

/** Seeds go by the bases of some classes, which any import, alias or variable may lead to. */
function mayMoveABase({ before }: Change): boolean {
  return before !== undefined && !ts.isClassElement(before) && !functionOf(before);
}

/** Whether an edit changes how the rest of its file is read. */
function reachesPast(changes: readonly Change[], { before, after }: Versions<ts.SourceFile>): boolean {
  // A new top-level name may turn what a survey took for a local variable into a mention.
  const namesIn = (version: keyof Change): string[] =>
    changes.flatMap((change) => change[version] ?? []).flatMap(namesDeclaredBy);
  const known = new Set(namesIn("before"));
  const added = namesIn("after").filter((name) => !known.has(name));
  const isUnedited = (at: number): boolean => !changes.some(({ after }) => after && after.pos <= at && at < after.end);
  return hasTags(before) !== hasTags(after) || added.some((name) => positionsOfName(name, after.text).some(isUnedited));
}
