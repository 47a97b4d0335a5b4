/** All that one file adds to a vocabulary. It is read once, for as long as the file is not edited. */
import type ts from "typescript";
import { ConsumerLinks } from "./consumer-links.js";
import { divergingNamesIn } from "./divergence.js";
import { type LinkTable, link } from "./links.js";
import { lazy, memoize } from "../memo.js";
import { type Definition, type NameLinks, readNameLinks } from "./name-links.js";
import type { Rulebook } from "../rulebook.js";
import { wantedNamesOf } from "./seeds.js";
import { survey, topLevelNames } from "./survey.js";
import { isFunction, nameOf } from "../syntax.js";
import { sourcesOf } from "./value-flow.js";

export interface FileLinks extends NameLinks {
  readonly file: ts.SourceFile;
  readonly consumers: () => ConsumerLinks;
  /** From a name to those whose type may be inferred from it. */
  readonly inferred: () => LinkTable;
  readonly diverging: readonly string[];
}

export const linkReaderFor = memoize((rulebooks: readonly Rulebook[]) =>
  memoize((file: ts.SourceFile): FileLinks => {
    const links = readNameLinks(file, wantedNamesOf(rulebooks));
    return { ...links, ...codeLinksOf(links.definitions), file, diverging: divergingNamesIn(file) };
  }),
);

/** The links of an edited file, less those of the code that is as it was. */
export function editedPartOf(links: FileLinks, before: FileLinks): FileLinks {
  // A new top-level name may turn what a survey took for a local variable into a mention.
  const known = topLevelNames(before.file);
  const added = [...topLevelNames(links.file)].filter((name) => !known.has(name));
  const unchanged = new Set(
    before.definitions.map(fingerprintOf).filter((fingerprint) => !added.some((name) => fingerprint.includes(name))),
  );
  return {
    ...links,
    ...codeLinksOf(links.definitions.filter((definition) => !unchanged.has(fingerprintOf(definition)))),
  };
}

/** All that the links of a definition depend on, but for the top-level names of its file. */
const fingerprintOf = memoize(({ names, section }: Definition): string =>
  [names, nameOf(section.parent), section.getText()].join("\n"),
);

function codeLinksOf(definitions: readonly Definition[]): Pick<FileLinks, "definitions" | "consumers" | "inferred"> {
  return {
    definitions,
    consumers: lazy(() => new ConsumerLinks([...new Set(definitions.map(({ section }) => section))])),
    inferred: lazy(() => inferenceLinksOf(definitions)),
  };
}

function inferenceLinksOf(definitions: readonly Definition[]): LinkTable {
  const table: LinkTable = new Map();
  for (const definition of definitions.filter(({ type }) => !type)) {
    const { names, value, section } = definition;
    const isVoid = isFunction(value) && sourcesOf(definition).length === 0;
    for (const mention of isVoid ? [] : survey(section).mentions) link(table, mention, names);
  }
  return table;
}
