/**
 * An editor lints one file over and over, and most edits reach little of it. What the last lint settled about the other
 * sections still holds then, unless it rested on code that the edit has reached.
 */
import ts from "typescript";
import { changesIn, editedFiles, versionsOf } from "../classify/changes.js";
import type { Classifier } from "../classify/classifier.js";
import { namesSearchedFor, wasConsulted } from "../classify/consulted.js";
import { reachOf } from "../classify/edits.js";
import type { Rulebook } from "../classify/rulebook.js";
import type { Verdict } from "../classify/screen/screen.js";
import { namesMentionedIn } from "../classify/screen/survey.js";
import { type Vocabulary, vocabularyOf } from "../classify/screen/vocabulary.js";
import { type Section, functionOf, sectionsOf } from "../classify/sections.js";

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
  readonly sections: readonly NotedSection[];
  /** The names that those lints have searched the file for. */
  readonly searched: ReadonlySet<string>;
}

const latest = new WeakMap<readonly Rulebook[], Lint & Memory>();

/** The sections of `file`, each with the notes that still hold, which the caller adds to. */
export function recall(classifier: Classifier, file: ts.SourceFile): readonly NotedSection[] {
  const { program, rulebooks } = classifier;
  const lint: Lint = {
    file,
    programFiles: program.getSourceFiles(),
    options: program.getCompilerOptions(),
    vocabulary: vocabularyOf(classifier),
  };
  const last = latest.get(rulebooks);
  const kept = last && differsOnlyInFile(last, lint) ? carryOver(last, file) : undefined;
  const sections = kept?.sections ?? sectionsOf(file).map((section) => ({ section, notes: new Notes() }));
  latest.set(rulebooks, { ...lint, sections, searched: kept?.searched ?? new Set() });
  return sections;
}

function differsOnlyInFile(last: Lint, lint: Lint): boolean {
  if (last.file.fileName !== lint.file.fileName || last.options !== lint.options || last.vocabulary !== lint.vocabulary)
    return false;
  const edited = editedFiles({ before: last.programFiles, after: lint.programFiles });
  return edited?.every(({ after }) => after === lint.file) ?? false;
}

function carryOver(last: Lint & Memory, file: ts.SourceFile): Memory | undefined {
  const edit = { before: last.file, after: file };
  const changes = changesIn(edit);
  const reached = reachOf(changes, edit);
  const searched = new Set([...last.searched, ...namesSearchedFor(last.file)]);
  const isSought = (code: ts.Node): boolean => namesMentionedIn(code).some((name) => searched.has(name));
  if (!reached || (searched.size > 0 && versionsOf(changes, "before", "after").some(isSought))) return undefined;

  const isReplaced = lyingIn(versionsOf(changes, "before"));
  const unedited: Notes[] = [];
  for (const { section, notes } of last.sections) {
    const code = functionOf(section.code);
    if (code) notes.wasConsulted ||= wasConsulted(code);
    if (!isReplaced(section)) unedited.push(notes);
    else if (notes.wasConsulted) return undefined;
  }

  const isNew = lyingIn(versionsOf(changes, "after"));
  const isReached = lyingIn(reached);
  const sections: NotedSection[] = [];
  let next = 0;
  for (const section of sectionsOf(file)) {
    const notes = isNew(section) ? undefined : unedited[next++];
    if (notes?.wasConsulted && isReached(section)) return undefined;
    sections.push({ section, notes: notes && !isReached(section) ? notes : new Notes() });
  }
  return { sections, searched };
}

/** Tells the sections that are one of `nodes`, or lie in one. */
function lyingIn(nodes: readonly ts.Node[]): (section: Section) => boolean {
  const all = new Set(nodes);
  return ({ code }) => ts.findAncestor(code, (outer) => all.has(outer)) !== undefined;
}
