/** All that one file, or the edited part of one, adds to a vocabulary. */
import type ts from "typescript";
import { divergingNamesIn } from "./divergence.js";
import { memoize } from "../memo.js";
import { type NameLinks, readNameLinks } from "./name-links.js";
import type { Rulebook } from "../rulebook.js";
import { wantedNamesOf } from "./seeds.js";

export interface FileLinks extends NameLinks {
  readonly file: ts.SourceFile;
  /** The file itself, or some of its statements and class members. */
  readonly parts: readonly ts.Node[];
  readonly diverging: readonly string[];
}

/** A whole file is read once, for as long as it is not edited. */
export const linkReaderFor = memoize((rulebooks: readonly Rulebook[]) =>
  memoize((file: ts.SourceFile) => readLinks(rulebooks, file, [file])),
);

export function readLinks(rulebooks: readonly Rulebook[], file: ts.SourceFile, parts: readonly ts.Node[]): FileLinks {
  const links = readNameLinks(file, parts, wantedNamesOf(rulebooks));
  return { ...links, file, parts, diverging: parts.flatMap(divergingNamesIn) };
}
