/** All that one file adds to a vocabulary. It is read once, for as long as the file is not edited. */
import type ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { ConsumerLinks } from "./consumer-links.js";
import { divergingNamesIn } from "./divergence.js";
import { cached, lazy, memoize } from "../memo.js";
import { type Definition, type Links, type NameLinks, readNameLinks } from "./name-links.js";
import { type Rulebook, calledNames, isMadeByAnyCall, membersThat } from "../rulebook.js";
import { signsOf } from "./seeds.js";
import { survey, topLevelNames } from "./survey.js";
import { isFunction, nameOf } from "../syntax.js";
import { sourcesOf } from "./value-flow.js";

export interface FileLinks extends NameLinks {
  readonly file: ts.SourceFile;
  readonly consumers: () => ConsumerLinks;
  /** From a name to those whose type may be inferred from it. */
  readonly inferred: () => Links;
  readonly diverging: readonly string[];
}

const LIB_FILE = /\/lib\.(dom|webworker|es\w+)(\.[\w.]+)?\.d\.ts$/;

export const linkReaderFor = memoize((rulebooks: readonly Rulebook[]) => {
  const wanted = new Set(
    rulebooks.flatMap((rulebook) => [...calledNames(signsOf(rulebook)), ...membersThat("consumes", rulebook)]),
  );
  // TypeScript's libs are most of a small program, and their members matter only if a contract can make one owe.
  const isFromLib = ({ from }: { from: string }): boolean => from === "lib";
  const needsLibs = rulebooks.some(
    (rulebook) => signsOf(rulebook).some(isFromLib) && (rulebook.types.length === 0 || isMadeByAnyCall(rulebook)),
  );

  return memoize((file: ts.SourceFile): FileLinks => {
    const isLib = LIB_FILE.test(file.fileName);
    const skipsMembers =
      isLib && !needsLibs && ![...conventions.disposeMembers].some((name) => file.text.includes(name));
    const links = readNameLinks(file, wanted, skipsMembers);
    return { ...links, ...codeLinksOf(links.definitions), file, diverging: isLib ? [] : divergingNamesIn(file) };
  });
});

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

function inferenceLinksOf(definitions: readonly Definition[]): Links {
  const table = new Map<string, string[]>();
  for (const definition of definitions.filter(({ type }) => !type)) {
    const { names, value, section } = definition;
    const isVoid = isFunction(value) && sourcesOf(definition).length === 0;
    for (const mention of isVoid ? [] : survey(section).mentions) cached(table, mention, () => []).push(...names);
  }
  return table;
}
