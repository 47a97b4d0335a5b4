/** The names in a program through which code can come by a tracked value, or consume one. */
import type ts from "typescript";
import type { Classifier } from "../classifier.js";
import type { Deeds } from "./deeds.js";
import { Derivation } from "./derivation.js";
import { type FileLinks, editedPartOf, linkReaderFor, namesUsedIn } from "./file-links.js";
import { memoize } from "../memo.js";
import type { Rulebook } from "../rulebook.js";
import { Seeds, seedsIn } from "./seeds.js";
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
  readonly vocabulary: Derivation;
}

/** An editor makes a new program for every edit, and few edits add a name. */
const latest = new WeakMap<readonly Rulebook[], Derived>();

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const { program, rulebooks } = classifier;
  const files = program.getSourceFiles();
  const earlier = latest.get(rulebooks);
  const current = earlier && stillCovers(earlier, files, rulebooks) ? { ...earlier, files } : derive(classifier, files);
  latest.set(rulebooks, current);
  return current.vocabulary;
});

function derive(classifier: Classifier, files: readonly ts.SourceFile[]): Derived {
  const { rulebooks } = classifier;
  const sources = files.filter((file) => !isPlainTypings(file)).map(linkReaderFor(rulebooks));
  const typings = new Typings(files.filter(isPlainTypings), rulebooks);
  const vocabulary = new Derivation(new Seeds(classifier, sources, typings));
  vocabulary.absorb(sources, typings.readFrom(namesUsedIn(sources)));
  return { files, typings, vocabulary };
}

/** After an edit that only removes links it has names to spare, which costs time and loses no report. */
function stillCovers(earlier: Derived, files: readonly ts.SourceFile[], rulebooks: readonly Rulebook[]): boolean {
  if (files.length !== earlier.files.length) return false;
  const linksOf = linkReaderFor(rulebooks);
  const edits: FileLinks[] = [];
  for (const file of files.filter((file, index) => file !== earlier.files[index])) {
    const before = earlier.files[files.indexOf(file)];
    if (file.fileName !== before?.fileName) return false;
    // A package that is installed twice gets new stand-ins for its files whenever the program's imports change.
    if (file.text === before.text) continue;
    if (isPlainTypings(file) || isPlainTypings(before)) return false;
    if (seedsIn(linksOf(file)) !== seedsIn(linksOf(before))) return false;
    edits.push(editedPartOf(linksOf(file), linksOf(before)));
  }
  return !earlier.vocabulary.absorb(edits, earlier.typings.readFrom(namesUsedIn(edits)));
}
