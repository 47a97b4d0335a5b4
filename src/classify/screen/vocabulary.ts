/** The names in a program through which code can come by a tracked value, or consume one. */
import type ts from "typescript";
import type { Classifier } from "../classifier.js";
import type { Deeds } from "./deeds.js";
import { Derivation } from "./derivation.js";
import { type FileLinks, editedPartOf, linkReaderFor } from "./file-links.js";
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
  readonly sources: readonly FileLinks[];
  readonly typings: Typings;
  readonly vocabulary: Derivation;
}

/** An editor makes a new program for every edit, and few edits add a name. */
const latest = new WeakMap<readonly Rulebook[], Derived>();

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const { program, rulebooks } = classifier;
  const files = program.getSourceFiles();
  const sources = files.filter((file) => !isPlainTypings(file)).map(linkReaderFor(rulebooks));
  const dependencies = files.filter(isPlainTypings);
  const last = latest.get(rulebooks);
  const earlier = last && areAlike(last.typings.files, dependencies) ? last : undefined;
  const typings = earlier?.typings ?? new Typings(dependencies, rulebooks);
  const isCurrent = earlier !== undefined && stillCovers(earlier, sources);
  const vocabulary = isCurrent ? earlier.vocabulary : new Derivation(new Seeds(classifier, sources, typings));
  if (!isCurrent) vocabulary.absorb(sources, typings);
  latest.set(rulebooks, { sources, typings, vocabulary });
  return vocabulary;
});

/** A package that is installed twice gets new stand-ins for its files whenever the program's imports change. */
function areAlike(files: readonly ts.SourceFile[], others: readonly ts.SourceFile[]): boolean {
  const isAlike = (file: ts.SourceFile, other?: ts.SourceFile): boolean =>
    file === other || (file.fileName === other?.fileName && file.statements === other.statements);
  return files.length === others.length && files.every((file, index) => isAlike(file, others[index]));
}

/** After an edit that only removes links it has names to spare, which costs time and loses no report. */
function stillCovers({ sources: earlier, vocabulary }: Derived, files: readonly FileLinks[]): boolean {
  if (files.length !== earlier.length) return false;
  const edits: FileLinks[] = [];
  for (const index of [...files.keys()].filter((index) => files[index] !== earlier[index])) {
    const [links, before] = [files[index], earlier[index]];
    if (!links || links.file.fileName !== before?.file.fileName || seedsIn(links) !== seedsIn(before)) return false;
    edits.push(editedPartOf(links, before));
  }
  return !vocabulary.absorb(edits);
}
