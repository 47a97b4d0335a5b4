/** The names in a program through which code can come by a tracked value, or consume one. */
import type { Classifier } from "../classifier.js";
import type { Deeds } from "./deeds.js";
import { Derivation } from "./derivation.js";
import { type FileLinks, editedPartOf, linkReaderFor } from "./file-links.js";
import { memoize } from "../memo.js";
import type { Rulebook } from "../rulebook.js";
import { Seeds, seedsIn } from "./seeds.js";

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
  readonly files: readonly FileLinks[];
  readonly vocabulary: Derivation;
}

/** An editor makes a new program for every edit, and few edits add a name. */
const latest = new WeakMap<readonly Rulebook[], Derived>();

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const { program, rulebooks } = classifier;
  // Sources before libs: V8 compiles the reader for the syntax that it has seen so far, and again for each new form.
  const files = program.getSourceFiles().toReversed().map(linkReaderFor(rulebooks));
  const earlier = latest.get(rulebooks);
  const isCurrent = earlier !== undefined && stillCovers(earlier, files);
  const vocabulary = isCurrent ? earlier.vocabulary : new Derivation(new Seeds(classifier, files));
  if (!isCurrent) vocabulary.absorb(files);
  latest.set(rulebooks, { files, vocabulary });
  return vocabulary;
});

/** After an edit that only removes links it has names to spare, which costs time and loses no report. */
function stillCovers({ files: earlier, vocabulary }: Derived, files: readonly FileLinks[]): boolean {
  if (files.length !== earlier.length) return false;
  const edits: FileLinks[] = [];
  for (const index of [...files.keys()].filter((index) => files[index] !== earlier[index])) {
    const [links, before] = [files[index], earlier[index]];
    if (!links || links.file.fileName !== before?.file.fileName || seedsIn(links) !== seedsIn(before)) return false;
    edits.push(editedPartOf(links, before));
  }
  return !vocabulary.absorb(edits);
}
