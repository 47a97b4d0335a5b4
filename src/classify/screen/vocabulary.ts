/** The names in a program through which code can come by a tracked value, or consume one. */
import { isDeepStrictEqual } from "node:util";
import ts from "typescript";
import { type Change, MAX_CHANGES, type Versions, changesIn, editedFiles, versionsOf } from "../changes.js";
import type { Classifier } from "../classifier.js";
import type { Deeds } from "./deeds.js";
import { Derivation } from "./derivation.js";
import { type FileLinks, linkReaderFor, readLinks } from "./file-links.js";
import { memoize } from "../memo.js";
import type { Rulebook } from "../rulebook.js";
import { Seeds, hasSeeds } from "./seeds.js";
import { namesDeclaredBy } from "../declared-names.js";
import { hasTags } from "../tags.js";
import { positionsOfName } from "../text-search.js";
import { Typings, isPlainTypings } from "./typings.js";

export interface Vocabulary {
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
  const parts = versionsOf(changes, "after");
  const edited = reachesPast(changes, edit)
    ? linkReaderFor(rulebooks)(edit.after)
    : readLinks(rulebooks, edit.after, parts);
  const mayReseed = seeds.restOnSources || hasSeeds(edited);
  if (mayReseed && !isDeepStrictEqual(seeds, new Seeds(classifier, sourceLinksOf(classifier), typings))) return false;
  return !vocabulary.growsWith(edited);
}

/** Whether an edit may change how the rest of its file is read. */
function reachesPast(changes: readonly Change[], { before, after }: Versions<ts.SourceFile>): boolean {
  if (changes.length > MAX_CHANGES || hasTags(before) !== hasTags(after)) return true;
  // A new top-level name may turn what was taken for a local variable into a mention.
  const namesIn = (version: keyof Change): string[] =>
    versionsOf(changes, version)
      .filter((node) => !ts.isClassElement(node))
      .flatMap(namesDeclaredBy);
  const known = new Set(namesIn("before"));
  const isUnedited = (at: number): boolean => !changes.some(({ after }) => after && after.pos <= at && at < after.end);
  return namesIn("after").some((name) => !known.has(name) && positionsOfName(name, after.text).some(isUnedited));
}
