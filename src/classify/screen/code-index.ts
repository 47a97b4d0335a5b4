/** The code of a program's own files, or of an edit to one, by the names that stand in it. */
import type ts from "typescript";
import type { FileLinks } from "./file-links.js";
import { record } from "../lists.js";
import { cached, memoize } from "../memo.js";
import type { Definition } from "./name-links.js";
import { occurrencesIn } from "../occurrences.js";
import { isMentionedIn, sitesAmong } from "./survey.js";
import { contains } from "../syntax.js";

export class CodeIndex {
  readonly #filesByName = new Map<string, FileLinks[]>();
  readonly #sitesByName = new Map<string, readonly ts.Expression[]>();

  constructor(files: readonly FileLinks[]) {
    for (const links of files.filter(({ file }) => !file.isDeclarationFile)) {
      occurrencesIn(links.file).forEach((_, name) => {
        record(this.#filesByName, name, links);
      });
    }
  }

  get names(): Iterable<string> {
    return this.#filesByName.keys();
  }

  has(name: string): boolean {
    return this.#filesByName.has(name);
  }

  definitionsMentioning(name: string): Definition[] {
    return (this.#filesByName.get(name) ?? []).flatMap((links) => definitionsMentioning(name, links));
  }

  sitesNamed(name: string): readonly ts.Expression[] {
    return cached(this.#sitesByName, name, () =>
      (this.#filesByName.get(name) ?? []).flatMap((links) => sitesNamed(name, links)),
    );
  }
}

function sitesNamed(name: string, { file, parts }: FileLinks): readonly ts.Expression[] {
  const sites = sitesAmong(name, occurrencesIn(file).get(name) ?? []);
  return parts[0] === file ? sites : sites.filter((site) => parts.some((part) => contains(part, site)));
}

function definitionsMentioning(name: string, links: FileLinks): Definition[] {
  const bySection = definitionsBySection(links);
  const sections = new Set<ts.Node>();
  for (const occurrence of bySection.size === 0 ? [] : (occurrencesIn(links.file).get(name) ?? []))
    for (let outer = occurrence; outer !== links.file; outer = outer.parent)
      if (bySection.has(outer)) sections.add(outer);
  return [...sections].flatMap((section) => (isMentionedIn(section, name) ? (bySection.get(section) ?? []) : []));
}

const definitionsBySection = memoize(({ definitions }: FileLinks): ReadonlyMap<ts.Node, readonly Definition[]> => {
  const bySection = new Map<ts.Node, Definition[]>();
  for (const definition of definitions) record(bySection, definition.section, definition);
  return bySection;
});
