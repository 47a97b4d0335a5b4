/** The names in a program through which code can come by a tracked value, or consume one. */
import type ts from "typescript";
import type { Classifier } from "./classifier.js";
import { LINEAR } from "./kinds.js";
import { cached, lazy, memoize } from "./memo.js";
import { ITERATING, type NameLinks, consumingArgument, consumingReceiver, readNameLinks } from "./name-links.js";
import { type Rulebook, calledNames, isConsumedByCalling, membersThat } from "./rulebook.js";
import { named } from "./specifiers.js";
import { DISPOSE, WILDCARD } from "./survey.js";
import { nameOf } from "./syntax.js";

export interface Vocabulary {
  /** Names whose type may involve a linear value, or one of a declared type. */
  readonly owned: ReadonlySet<string>;
  /** Names whose type may involve a library's Result. */
  readonly results: ReadonlySet<string>;
  /** The calls that may consume any other library value. */
  readonly consuming: ReadonlySet<string>;
  /** Those among them that consume a value whose type says nothing, such as a descriptor. */
  readonly consumingUntyped: ReadonlySet<string>;
}

interface FileLinks extends NameLinks {
  /** Equal for two versions of a file that add the same to a vocabulary. */
  readonly digest: () => string;
}

interface Memory {
  readonly linksOf: (file: ts.SourceFile) => FileLinks;
  /** The vocabulary last built, so that an edit which changes no link costs no rebuild. */
  latest?: { readonly files: readonly FileLinks[]; readonly vocabulary: Vocabulary };
}

const memoryOf = memoize((rulebooks: readonly Rulebook[]): Memory => {
  const wanted = new Set(
    rulebooks.flatMap(({ types, creators }) =>
      calledNames(types.length > 0 ? types : creators.flatMap(({ callees }) => callees)),
    ),
  );
  const linksOf = memoize((file: ts.SourceFile): FileLinks => {
    const read = readNameLinks(file, wanted);
    const links = [...read.links].map(([source, names]) => [source, ...names]);
    return {
      ...read,
      digest: lazy(() => JSON.stringify([file.fileName, links, read.wanted.map(nameOf), read.disposables.length])),
    };
  });
  return { linksOf };
});

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const memory = memoryOf(classifier.rulebooks);
  const files = classifier.program.getSourceFiles().map(memory.linksOf);
  const { latest } = memory;
  const isSame = (links: FileLinks, index: number): boolean =>
    links === latest?.files[index] ||
    (links.disposables.length === 0 && links.digest() === latest?.files[index]?.digest());
  const vocabulary =
    latest?.files.length === files.length && files.every(isSame) ? latest.vocabulary : build(classifier, files);
  memory.latest = { files, vocabulary };
  return vocabulary;
});

function build({ rulebooks, matcher, kinds }: Classifier, files: readonly NameLinks[]): Vocabulary {
  const seeds = {
    owned: [WILDCARD, DISPOSE, LINEAR],
    results: [] as string[],
    consuming: [WILDCARD],
    consumingUntyped: [] as string[],
  };
  /** Types such as iterators and streams, which are disposable and yet owe nothing. */
  const exempt = new Set<ts.Node>();
  for (const declaration of files.flatMap(({ wanted }) => wanted)) {
    for (const rulebook of rulebooks) {
      const { contract, types, creators } = rulebook;
      if (!matcher.matches([named(declaration)], types.length > 0 ? types : creators.flatMap(({ callees }) => callees)))
        continue;
      const name = nameOf(declaration) ?? "";
      const isKnownByName = contract.discipline === "linear" || types.length === 0 || isConsumedByCalling(rulebook);
      if (contract.discipline === "mustUse") seeds.results.push(name);
      else if (contract.discipline !== "exempt" && isKnownByName) seeds.owned.push(name);
      else exempt.add(declaration);
      if (types.length === 0) seeds.consumingUntyped.push(...consumingCallsOf(rulebook));
      if (types.length === 0 || contract.discipline === "affine") seeds.consuming.push(...consumingCallsOf(rulebook));
    }
  }
  for (const owner of files.flatMap(({ disposables }) => disposables)) {
    const isExempt = [owner, ...kinds.ancestorsOf(owner)].some((declaration) => exempt.has(declaration));
    if (!isExempt) seeds.owned.push(nameOf(owner) ?? "default");
  }

  const links = new Map<string, ReadonlySet<string>[]>();
  for (const file of files) {
    const exemptNames = file.wanted.filter((declaration) => exempt.has(declaration)).map(nameOf);
    for (const [source, names] of file.links) {
      const kept = exemptNames.length === 0 ? names : new Set([...names].filter((name) => !exemptNames.includes(name)));
      cached(links, source, () => []).push(kept);
    }
  }
  const reach = (start: readonly string[]): Set<string> => {
    const reached = new Set(start);
    for (const source of reached)
      for (const names of links.get(source) ?? []) for (const name of names) reached.add(name);
    return reached;
  };
  return {
    owned: reach(seeds.owned),
    results: reach(seeds.results),
    consuming: reach(seeds.consuming),
    consumingUntyped: reach(seeds.consumingUntyped),
  };
}

function consumingCallsOf(rulebook: Rulebook): string[] {
  const consuming = rulebook.rules.filter(({ outcome }) => outcome === "consumes");
  return [
    ...membersThat("consumes", rulebook).map((member) => consumingReceiver(member.replace(/^\w+\./, ""))),
    ...consuming.flatMap(({ callees }) => calledNames(callees)).map(consumingArgument),
    ...(consuming.some(({ action }) => "iteration" in action) ? [ITERATING] : []),
  ];
}
