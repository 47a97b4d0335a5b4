/** All that one file, or the edited part of one, adds to a vocabulary. */
import type ts from "typescript";
import { ConsumerLinks } from "./consumer-links.js";
import { divergingNamesIn } from "./divergence.js";
import { type LinkTable, link } from "./links.js";
import { lazy, memoize } from "../memo.js";
import { type Definition, type NameLinks, readNameLinks } from "./name-links.js";
import type { Rulebook } from "../rulebook.js";
import { wantedNamesOf } from "./seeds.js";
import { survey } from "./survey.js";
import { isFunction } from "../syntax.js";
import { sourcesOf } from "./value-flow.js";

export interface FileLinks extends NameLinks {
  readonly consumers: () => ConsumerLinks;
  /** From a name to those whose type may be inferred from it. */
  readonly inferred: () => LinkTable;
  readonly diverging: readonly string[];
}

/** A whole file is read once, for as long as it is not edited. */
export const linkReaderFor = memoize((rulebooks: readonly Rulebook[]) =>
  memoize((file: ts.SourceFile) => readLinks(rulebooks, file, [file])),
);

/** `parts` are the file itself, or some of its statements and class members. */
export function readLinks(rulebooks: readonly Rulebook[], file: ts.SourceFile, parts: readonly ts.Node[]): FileLinks {
  const links = readNameLinks(file, parts, wantedNamesOf(rulebooks));
  const { definitions } = links;
  return {
    ...links,
    consumers: lazy(() => new ConsumerLinks([...new Set(definitions.map(({ section }) => section))])),
    inferred: lazy(() => inferenceLinksOf(definitions)),
    diverging: parts.flatMap(divergingNamesIn),
  };
}

function inferenceLinksOf(definitions: readonly Definition[]): LinkTable {
  const table: LinkTable = new Map();
  for (const { names, value, section } of definitions.filter(({ type }) => !type)) {
    const isVoid = isFunction(value) && sourcesOf(value).length === 0;
    for (const mention of isVoid ? [] : survey(section).mentions) link(table, mention, names);
  }
  return table;
}
