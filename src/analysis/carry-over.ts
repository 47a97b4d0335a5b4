/**
 * An editor lints one file over and over, and most edits are inside one function. What the last lint settled about the
 * file's other sections still holds then, unless it rested on that function's body.
 */
import type ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import { namesSearchedFor, wasConsulted } from "../classify/consulted.js";
import { bodyEditsBetween, functionOf } from "../classify/edits.js";
import type { Rulebook } from "../classify/rulebook.js";
import type { Verdict } from "../classify/screen/screen.js";
import { type Vocabulary, vocabularyOf } from "../classify/screen/vocabulary.js";
import { type Section, sectionsOf } from "../classify/sections.js";

/** What is known of a section. It holds no node and no type, so it outlives its program. */
export class Notes {
  /** The questions that turned up no finding in it. A finding is always worked out afresh. */
  readonly cleanFor = new Set<string>();
  /** Some lint that the file's notes rest on has read its body from outside. */
  wasConsulted = false;
  #verdict: Verdict | undefined;

  verdict(judge: () => Verdict): Verdict {
    const verdict = this.#verdict ?? judge();
    // Any other focus names the nodes of one version of the file.
    if (verdict.focus === "all" || verdict.focus.size === 0) this.#verdict = verdict;
    return verdict;
  }
}

export interface NotedSection {
  readonly section: Section;
  readonly notes: Notes;
}

interface Lint {
  readonly file: ts.SourceFile;
  readonly programFiles: readonly ts.SourceFile[];
  readonly options: ts.CompilerOptions;
  readonly vocabulary: Vocabulary;
}

interface Memory {
  /** One for each section. */
  readonly notes: readonly Notes[];
  /** The names that those lints have searched the file for. */
  readonly searched: ReadonlySet<string>;
}

const latest = new WeakMap<readonly Rulebook[], Lint & Memory>();

/** The sections of `file`, each with the notes that still hold, which the caller adds to. */
export function recall(classifier: Classifier, file: ts.SourceFile): NotedSection[] {
  const { program, rulebooks } = classifier;
  const lint: Lint = {
    file,
    programFiles: program.getSourceFiles(),
    options: program.getCompilerOptions(),
    vocabulary: vocabularyOf(classifier),
  };
  const last = latest.get(rulebooks);
  const kept = last && differsOnlyInFile(last, lint) ? carryOver(last, file) : undefined;
  const sections = sectionsOf(file).map((section, index) => ({ section, notes: kept?.notes[index] ?? new Notes() }));
  latest.set(rulebooks, { ...lint, notes: sections.map(({ notes }) => notes), searched: kept?.searched ?? new Set() });
  return sections;
}

function differsOnlyInFile(last: Lint, lint: Lint): boolean {
  return (
    last.file.fileName === lint.file.fileName &&
    last.options === lint.options &&
    last.vocabulary === lint.vocabulary &&
    last.programFiles.length === lint.programFiles.length &&
    last.programFiles.every((file, index) => lint.programFiles[index] === (file === last.file ? lint.file : file))
  );
}

function carryOver(last: Lint & Memory, file: ts.SourceFile): Memory | undefined {
  const edits = bodyEditsBetween(last.file, file);
  if (!edits) return undefined;
  const searched = new Set([...last.searched, ...namesSearchedFor(last.file)]);
  const notes = [...last.notes];
  for (const [index, section] of sectionsOf(last.file).entries()) {
    const [known, body] = [notes[index], functionOf(section)];
    if (known && body) known.wasConsulted ||= wasConsulted(body);
  }
  for (const { index, mentions } of edits) {
    if (notes[index]?.wasConsulted || mentions.some((name) => searched.has(name))) return undefined;
    notes[index] = new Notes();
  }
  return { notes, searched };
}
