/** All that one file adds to a vocabulary. It is read once, for as long as the file is not edited. */
import type ts from "typescript";
import { ConsumerLinks } from "./consumer-links.js";
import { divergingNamesIn } from "./divergence.js";
import { cached, lazy, memoize } from "../memo.js";
import { type Links, type NameLinks, readNameLinks } from "./name-links.js";
import { type Rulebook, calledNames, isMadeByAnyCall, membersThat } from "../rulebook.js";
import { signsOf } from "./seeds.js";
import { survey } from "./survey.js";
import { isFunction } from "../syntax.js";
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
    const links = readNameLinks(file, wanted, isLib && !needsLibs && !file.text.includes("ispose]("));
    return {
      ...links,
      file,
      consumers: lazy(() => new ConsumerLinks([...new Set(links.definitions.map(({ section }) => section))])),
      inferred: lazy(() => inferenceLinksOf(links)),
      diverging: isLib ? [] : divergingNamesIn(file),
    };
  });
});

function inferenceLinksOf({ definitions }: NameLinks): Links {
  const table = new Map<string, string[]>();
  for (const definition of definitions.filter(({ type }) => !type)) {
    const { names, value, section } = definition;
    const isVoid = isFunction(value) && sourcesOf(definition).length === 0;
    for (const mention of isVoid ? [] : survey(section).mentions) cached(table, mention, () => []).push(...names);
  }
  return table;
}
