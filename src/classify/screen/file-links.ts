/** All that one file adds to a vocabulary. It is read once, for as long as the file is not edited. */
import type ts from "typescript";
import { ConsumerLinks } from "./consumer-links.js";
import { divergingNamesIn } from "./divergence.js";
import { type Links, sourcesIn } from "./links.js";
import { cached, lazy, memoize } from "../memo.js";
import { type Definition, type NameLinks, readNameLinks } from "./name-links.js";
import type { Rulebook } from "../rulebook.js";
import { sectionsOf } from "../sections.js";
import { wantedNamesOf } from "./seeds.js";
import { survey, topLevelNames } from "./survey.js";
import { isFunction, nameOf } from "../syntax.js";
import { sourcesOf } from "./value-flow.js";

export interface FileLinks extends NameLinks {
  readonly file: ts.SourceFile;
  /** Its statements and class members. */
  readonly sections: readonly ts.Node[];
  readonly consumers: () => ConsumerLinks;
  /** From a name to those whose type may be inferred from it. */
  readonly inferred: () => Links;
  readonly diverging: readonly string[];
}

export const linkReaderFor = memoize((rulebooks: readonly Rulebook[]) =>
  memoize((file: ts.SourceFile): FileLinks => {
    const links = readNameLinks(file, wantedNamesOf(rulebooks));
    const sections = file.isDeclarationFile ? [] : sectionsOf(file).map(({ code }) => code);
    return { ...links, ...codeLinksOf(links.definitions), file, sections, diverging: divergingNamesIn(file) };
  }),
);

/** The names by which these files can reach the declarations of another. */
export function namesUsedIn(files: readonly FileLinks[]): Set<string> {
  const names = new Set<string>();
  const add = (name: string): void => void names.add(name);
  for (const links of files) {
    sourcesIn(links).forEach(add);
    for (const section of links.sections) survey(section).mentions.forEach(add);
  }
  return names;
}

/** The links of an edited file, less those of the code that is as it was. */
export function editedPartOf(links: FileLinks, before: FileLinks): FileLinks {
  // A new top-level name may turn what a survey took for a local variable into a mention.
  const known = topLevelNames(before.file);
  const added = [...topLevelNames(links.file)].filter((name) => !known.has(name));
  const unchanged = new Set(
    before.sections.map(fingerprintOf).filter((fingerprint) => !added.some((name) => fingerprint.includes(name))),
  );
  const isEdited = (section: ts.Node): boolean => !unchanged.has(fingerprintOf(section));
  return {
    ...links,
    ...codeLinksOf(links.definitions.filter(({ section }) => isEdited(section))),
    sections: links.sections.filter(isEdited),
  };
}

/** All that the links of a section depend on, but for the top-level names of its file. */
const fingerprintOf = memoize((section: ts.Node): string => `${nameOf(section.parent) ?? ""}\n${section.getText()}`);

function codeLinksOf(definitions: readonly Definition[]): Pick<FileLinks, "definitions" | "consumers" | "inferred"> {
  return {
    definitions,
    consumers: lazy(() => new ConsumerLinks([...new Set(definitions.map(({ section }) => section))])),
    inferred: lazy(() => inferenceLinksOf(definitions)),
  };
}

function inferenceLinksOf(definitions: readonly Definition[]): Links {
  const table = new Map<string, string[]>();
  for (const definition of definitions.filter(({ type }) => !type)) {
    const { names, value, section } = definition;
    const isVoid = isFunction(value) && sourcesOf(definition).length === 0;
    for (const mention of isVoid ? [] : survey(section).mentions) cached(table, mention, () => []).push(...names);
  }
  return table;
}
