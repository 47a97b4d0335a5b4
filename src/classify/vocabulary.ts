/** The names in a program through which code can come by a tracked value, or consume one. */
import type ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ConsumerLinks, ITERATING, USING, onReceiver } from "./consumer-links.js";
import { LINEAR } from "./kinds.js";
import { cached, lazy, memoize } from "./memo.js";
import { DEFAULT, type Links, MARKED, type NameLinks, readNameLinks } from "./name-links.js";
import { type Rulebook, calledNames, isConsumedByCalling, membersThat } from "./rulebook.js";
import { named } from "./specifiers.js";
import { DISPOSE, UNNAMED, constructing, survey } from "./survey.js";
import { nameOf } from "./syntax.js";

export interface Vocabulary {
  /** Names whose type may involve a declared type, or a library type that any call may make or that calling consumes. */
  readonly declared: ReadonlySet<string>;
  /** Names whose type may involve a library's Result. */
  readonly results: ReadonlySet<string>;
  /** Names whose type may involve any other linear library type. */
  readonly resources: ReadonlySet<string>;
  /** Those of them, and the constructors, that may make a fresh one. */
  readonly makers: ReadonlySet<string>;
  /** The calls that may consume a library value. */
  readonly consumers: ReadonlySet<string>;
  /** Those of them that may consume a value whose type says nothing, such as a descriptor. */
  readonly untypedConsumers: ReadonlySet<string>;
}

type Seeds = Record<keyof Vocabulary, string[]>;

interface FileLinks extends NameLinks {
  readonly consumers: ConsumerLinks;
  /** Equal for two versions of a file that add the same to a vocabulary. */
  readonly digest: () => string;
}

interface Memory {
  readonly linksOf: (file: ts.SourceFile) => FileLinks;
  /** The vocabulary last built, so that an edit which changes no link costs no rebuild. */
  latest?: { readonly files: readonly FileLinks[]; readonly vocabulary: Vocabulary };
}

const memoryOf = memoize((rulebooks: readonly Rulebook[]): Memory => {
  const wanted = new Set(rulebooks.flatMap((rulebook) => calledNames(signsOf(rulebook))));
  const linksOf = memoize((file: ts.SourceFile): FileLinks => {
    const links = readNameLinks(file, wanted);
    const consumers = new ConsumerLinks(links.code);
    const digest = lazy(() => {
      const tables = [links.typing, links.making, links.aliases].map((table) => [...table]);
      const declarations = [links.wanted.map(nameOf), links.disposals.map((disposal) => disposal.parent.getText())];
      return JSON.stringify([
        file.fileName,
        tables,
        declarations,
        consumers.actions.map((action) => [action, consumers.followersOf(action)]),
      ]);
    });
    return { ...links, consumers, digest };
  });
  return { linksOf };
});

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const memory = memoryOf(classifier.rulebooks);
  const files = classifier.program.getSourceFiles().map(memory.linksOf);
  const { latest } = memory;
  const isSame = (links: FileLinks, index: number): boolean =>
    links === latest?.files[index] || links.digest() === latest?.files[index]?.digest();
  const vocabulary =
    latest?.files.length === files.length && files.every(isSame) ? latest.vocabulary : build(classifier, files);
  memory.latest = { files, vocabulary };
  return vocabulary;
});

/** The declarations whose presence shows that a contract's library is in the program. */
function signsOf({ types, creators }: Rulebook): Rulebook["types"] {
  return types.length > 0 ? types : creators.flatMap(({ callees }) => callees);
}

function build(classifier: Classifier, files: readonly FileLinks[]): Vocabulary {
  const { seeds, exempt } = seedsOf(classifier, files);
  const tablesOf = (table: "typing" | "making" | "aliases"): Links[] =>
    files.map((file) => file[table]).filter(({ size }) => size > 0);
  const [typing, making, aliases] = [tablesOf("typing"), tablesOf("making"), merged(tablesOf("aliases"))];
  const sources = files.filter(({ code }) => code.length > 0);
  const aliasesOf = (name: string): readonly string[] => {
    const [, prefix = "", bare = ""] = /^(new )?(.*)$/s.exec(name) ?? [];
    return aliases.get(bare)?.map((alias) => prefix + alias) ?? [];
  };
  const reach = (
    start: readonly string[],
    followers: (name: string) => (readonly string[] | undefined)[],
    admits?: (name: string) => boolean,
  ): Set<string> => {
    const reached = new Set(start);
    for (const source of reached) {
      for (const names of [aliasesOf(source), ...followers(source)])
        for (const name of names ?? []) if (admits?.(name) ?? true) reached.add(name);
    }
    return reached;
  };
  const typedBy = (name: string): (readonly string[] | undefined)[] => typing.map((links) => links.get(name));
  const consumedVia = (action: string): (readonly string[])[] =>
    sources.map(({ consumers }) => consumers.followersOf(action));
  // A call by a computed key matters only if there is something tracked for it to reach.
  const withUnnamed = (names: readonly string[]): readonly string[] => (names.length > 0 ? [...names, UNNAMED] : names);

  const marked = typedBy(MARKED).flatMap((names) => names ?? []);
  const resources = reach(
    [...seeds.resources, UNNAMED],
    typedBy,
    (name) => !exempt.has(name) || seeds.resources.includes(name),
  );
  return {
    declared: reach(withUnnamed([...seeds.declared, ...marked]), typedBy),
    results: reach(withUnnamed(seeds.results), typedBy),
    resources,
    makers: reach(
      seeds.makers,
      (name) => making.map((links) => links.get(name)),
      (name) => resources.has(name) || name.startsWith(constructing("")),
    ),
    consumers: reach([...seeds.consumers, ...marked], consumedVia),
    untypedConsumers: reach(seeds.untypedConsumers, consumedVia),
  };
}

function seedsOf(
  { rulebooks, matcher, kinds }: Classifier,
  files: readonly NameLinks[],
): { seeds: Seeds; exempt: Set<string> } {
  const seeds: Seeds = {
    declared: [],
    results: [],
    resources: [DISPOSE],
    makers: [DISPOSE],
    consumers: [USING],
    untypedConsumers: [],
  };
  if (files.some(({ typing }) => typing.has(LINEAR))) seeds.declared.push(LINEAR);
  /** Types such as iterators and streams, which are disposable and yet owe nothing. */
  const exempt = new Set<ts.Node>();
  const candidates = files.flatMap(({ wanted }) => wanted);
  for (const rulebook of rulebooks) {
    const { contract, types, creators } = rulebook;
    const present = candidates.filter((declaration) => matcher.matches([named(declaration)], signsOf(rulebook)));
    const names = present.flatMap((declaration) => nameOf(declaration) ?? []);
    if (present.length === 0 && !contract.typesWithMember) continue;
    const isMadeByAnyCall = contract.discipline === "linear" && creators.length === 0 && !contract.typesWithMember;
    if (contract.discipline === "mustUse") seeds.results.push(...names);
    else if (isMadeByAnyCall || isConsumedByCalling(rulebook)) seeds.declared.push(...names);
    if (contract.discipline === "linear") seeds.resources.push(...names);
    else for (const declaration of present) exempt.add(declaration);
    if (contract.discipline === "exempt") continue;

    const made = calledNames(creators.flatMap(({ callees }) => callees));
    seeds.makers.push(...made, ...(contract.typesWithMember ? names : []));
    seeds.consumers.push(...consumingCallsOf(rulebook));
    if (types.length === 0)
      seeds.untypedConsumers.push(...consumingCallsOf(rulebook).filter((call) => !call.startsWith(".")));
  }

  for (const disposal of files.flatMap(({ disposals }) => disposals)) {
    const owner = disposal.parent;
    if ([owner, ...kinds.ancestorsOf(owner)].some((declaration) => exempt.has(declaration))) continue;
    const name = nameOf(owner) ?? DEFAULT;
    seeds.resources.push(name);
    seeds.makers.push(constructing(name));
    seeds.consumers.push(...survey(disposal).calls.map((call) => onReceiver(call.name)));
  }
  return { seeds, exempt: new Set([...exempt].flatMap((declaration) => nameOf(declaration) ?? [])) };
}

function consumingCallsOf(rulebook: Rulebook): string[] {
  const consuming = rulebook.rules.filter(({ outcome }) => outcome === "consumes");
  return [
    ...membersThat("consumes", rulebook).map((member) => onReceiver(member.replace(/^\w+\./, ""))),
    ...consuming.flatMap(({ callees }) => calledNames(callees)),
    ...(consuming.some(({ action }) => "iteration" in action) ? [ITERATING] : []),
  ];
}

function merged(tables: readonly Links[]): Links {
  const links = new Map<string, string[]>();
  for (const table of tables) for (const [source, names] of table) cached(links, source, () => []).push(...names);
  return links;
}
