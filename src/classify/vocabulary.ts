/** The names in a program through which code can come by a tracked value, or consume one. */
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ConsumerLinks, NUMBER } from "./consumer-links.js";
import { type Deed, Deeds } from "./deeds.js";
import { cached, lazy, memoize } from "./memo.js";
import { type Definition, type Links, MARKED, type NameLinks, readNameLinks, typeNamesIn } from "./name-links.js";
import { isInstalled } from "./packages.js";
import { type Rulebook, calledNames, isMadeByAnyCall, membersThat } from "./rulebook.js";
import { Seeds, signsOf } from "./seeds.js";
import { UNNAMED, constructing, survey } from "./survey.js";
import { isFunction, nameOf } from "./syntax.js";
import { sourcesOf } from "./value-flow.js";

export interface Vocabulary {
  /** Names whose type may involve a declared type, or a library type that any call may make or that calling consumes. */
  readonly declared: ReadonlySet<string>;
  /** Names whose type may involve a library's Result. */
  readonly results: ReadonlySet<string>;
  /** Names that are annotated with any other library type, or initialised with a fresh value of one. */
  readonly library: ReadonlySet<string>;
  /** The calls that may make a fresh value of such a type. */
  readonly makers: ReadonlySet<string>;
  /** The calls that may consume one. */
  readonly consumers: Deeds;
  /** Those of them that may consume a value whose type says nothing, such as a descriptor. */
  readonly untypedConsumers: Deeds;
}

interface FileLinks extends NameLinks {
  readonly consumers: () => ConsumerLinks;
  /** From a name to those whose type may be inferred from it. */
  readonly inferred: () => Links;
  /** Equal for two versions of a file that have the same links, `consumers` apart. */
  readonly digest: () => string;
}

interface Memory {
  readonly linksOf: (file: ts.SourceFile) => FileLinks;
  /** The vocabulary last built, so that an edit which changes no link costs no rebuild. */
  latest?: { readonly files: readonly FileLinks[]; readonly vocabulary: Vocabulary };
}

const LIB_FILE = /\/lib\.(dom|webworker|es\w+)(\.[\w.]+)?\.d\.ts$/;

export const vocabularyOf = memoize((classifier: Classifier): Vocabulary => {
  const memory = memoryOf(classifier.rulebooks);
  const files = classifier.program.getSourceFiles().map(memory.linksOf);
  const { latest } = memory;
  const isCurrent =
    latest?.files.length === files.length &&
    files.every((links, index) => addTheSame(links, latest.files[index], latest.vocabulary));
  const vocabulary = isCurrent ? latest.vocabulary : build(classifier, files);
  memory.latest = { files, vocabulary };
  return vocabulary;
});

function addTheSame(links: FileLinks, earlier: FileLinks | undefined, vocabulary: Vocabulary): boolean {
  if (links === earlier) return true;
  const deeds = [...vocabulary.consumers.all, ...vocabulary.untypedConsumers.all];
  const takersIn = ({ consumers }: FileLinks): string =>
    JSON.stringify(deeds.map((deed) => consumers().takersVia(deed)));
  return links.digest() === earlier?.digest() && takersIn(links) === takersIn(earlier);
}

const memoryOf = memoize((rulebooks: readonly Rulebook[]): Memory => {
  const wanted = new Set(
    rulebooks.flatMap((rulebook) => [...calledNames(signsOf(rulebook)), ...membersThat("consumes", rulebook)]),
  );
  // TypeScript's libs are most of a small program, and their members matter only if a contract can make one owe.
  const isFromLib = ({ from }: { from: string }): boolean => from === "lib";
  const needsLibs = rulebooks.some(
    (rulebook) => signsOf(rulebook).some(isFromLib) && (rulebook.types.length === 0 || isMadeByAnyCall(rulebook)),
  );
  const skipsMembers = (file: ts.SourceFile): boolean =>
    !needsLibs && LIB_FILE.test(file.fileName) && !file.text.includes("ispose](");
  return {
    linksOf: memoize((file: ts.SourceFile) => withDerivedLinks(file, readNameLinks(file, wanted, skipsMembers(file)))),
  };
});

function withDerivedLinks(file: ts.SourceFile, links: NameLinks): FileLinks {
  const { typing, being, aliases, definitions, wanted, disposals } = links;
  const consumers = lazy(() => new ConsumerLinks([...new Set(definitions.map(({ section }) => section))]));
  const inferred = lazy(() => {
    const table = new Map<string, string[]>();
    for (const definition of definitions.filter(({ type }) => !type)) {
      const { names, value, section } = definition;
      const isVoid = isFunction(value) && sourcesOf(definition).length === 0;
      for (const mention of isVoid ? [] : survey(section).mentions) cached(table, mention, () => []).push(...names);
    }
    return table;
  });
  const digest = lazy(() => {
    const values = definitions.map((definition) => [
      definition.names,
      definition.type?.getText(),
      sourcesOf(definition),
    ]);
    const declarations = [
      wanted.map(nameOf),
      disposals.map((disposal) => [nameOf(disposal.parent), disposal.getText()]),
    ];
    return JSON.stringify([
      file.fileName,
      [...typing],
      [...being],
      [...aliases],
      [...inferred()],
      values,
      declarations,
    ]);
  });
  return { ...links, consumers, inferred, digest };
}

function build(classifier: Classifier, files: readonly FileLinks[]): Vocabulary {
  const seeds = new Seeds(classifier, files);
  const sources = files.filter(({ definitions }) => definitions.length > 0);
  const typing = files.flatMap((file) => [file.typing, file.aliases]);
  const being = files.flatMap((file) => [file.being, file.aliases]);
  const aliases = new Map<string, string[]>();
  for (const file of files) for (const [name, others] of file.aliases) cached(aliases, name, () => []).push(...others);
  const aliasesOf = (name: string): string[] => {
    const built = name.startsWith(constructing(""))
      ? aliases.get(name.slice(constructing("").length))?.map(constructing)
      : [];
    return [...(aliases.get(name) ?? []), ...(built ?? [])];
  };
  // A call by a computed key matters only if there is something tracked for it to reach.
  const inferredFrom = (start: readonly string[]): Set<string> =>
    start.length === 0
      ? new Set()
      : reach([...start, UNNAMED], [...typing, ...sources.map(({ inferred }) => inferred())]);

  const marked = files.flatMap((file) => file.typing.get(MARKED) ?? []);
  const resources = reach(seeds.resources, typing, seeds.exempt);
  // A class that implements `Disposable` is fresh where it is constructed, not wherever it is returned.
  const implementers = reach(
    seeds.resources.filter((name) => !seeds.protocols.includes(name)),
    being,
  );
  const protocols = reach(seeds.protocols, typing, new Set([...seeds.exempt, ...implementers]));
  const definitions = sources.flatMap((file) => file.definitions);
  const makers = makersAmong(definitions, [...seeds.makers, ...protocols], resources, aliasesOf);
  const consumingMembers = new Set(seeds.consumers.flatMap(({ on, name }) => (on === "receiver" ? name : [])));
  // A type with a member such as `close` is one that a tracked value may be passed as.
  const shapes = files
    .flatMap(({ wanted }) => wanted)
    .filter((member) => isOwnInterfaceMember(member, consumingMembers));
  const library = new Set([
    ...reach([...seeds.resources, ...seeds.affine, ...shapes.flatMap(({ parent }) => nameOf(parent) ?? [])], being),
    ...seeds.wider,
    ...makers,
  ]);
  const callers = new Map<string, ConsumerLinks[]>();
  for (const links of sources.map(({ consumers }) => consumers()))
    for (const name of links.names) cached(callers, name, () => []).push(links);
  const consumedVia = (start: readonly Deed[], fitting: ReadonlySet<string>): Deeds => {
    const deeds = new Deeds();
    for (const deed of start) deeds.add(deed);
    for (const deed of deeds.all) {
      for (const name of deed.on === "argument" ? aliasesOf(deed.name) : []) deeds.add({ ...deed, name });
      for (const taker of (callers.get(deed.name) ?? []).flatMap((links) => links.takersVia(deed)))
        if (taker.evidence?.some((name) => fitting.has(name)) ?? true) deeds.add(taker.deed);
    }
    return deeds;
  };
  const tagged = marked.map((name): Deed => ({ on: "argument", name, index: undefined, inLiterals: true }));
  return {
    declared: inferredFrom([...seeds.declared, ...marked]),
    results: inferredFrom(seeds.results),
    library,
    makers: new Set([...makers, ...seeds.lenders]),
    consumers: consumedVia([...seeds.consumers, ...tagged], library),
    untypedConsumers: consumedVia(seeds.untypedConsumers, new Set([NUMBER])),
  };
}

function isOwnInterfaceMember(member: ts.Node, names: ReadonlySet<string>): boolean {
  return (
    ts.isInterfaceDeclaration(member.parent) && names.has(nameOf(member) ?? "") && !isInstalled(member.getSourceFile())
  );
}

/** The names that `start` leads to by any of the `tables`, never passing through one that is `blocked`. */
function reach(start: readonly string[], tables: readonly Links[], blocked?: ReadonlySet<string>): Set<string> {
  const reached = new Set(start);
  for (let frontier = new Set(start); frontier.size > 0;) {
    const next = new Set<string>();
    for (const table of tables) {
      for (const source of table.size < frontier.size ? table.keys() : frontier) {
        const names = frontier.has(source) ? table.get(source) : undefined;
        if (names) for (const name of names) if (!reached.has(name) && !blocked?.has(name)) next.add(name);
      }
    }
    for (const name of next) reached.add(name);
    frontier = next;
  }
  return reached;
}

/** A number may be a descriptor, and a function a releaser. */
function mayHold(type: ts.TypeNode, resources: ReadonlySet<string>): boolean {
  return typeNamesIn(type).some((name) => resources.has(name)) || /^(Promise<)?(number\b|\(\) =>)/.test(type.getText());
}

/** A definition makes a fresh value only if its type allows for one, and one that is made can reach its result. */
function makersAmong(
  definitions: readonly Definition[],
  start: readonly string[],
  resources: ReadonlySet<string>,
  aliasesOf: (name: string) => string[],
): Set<string> {
  const byMention = new Map<string, Definition[]>();
  for (const definition of definitions) {
    if (definition.type && !mayHold(definition.type, resources)) continue;
    for (const mention of survey(definition.section).mentions) cached(byMention, mention, () => []).push(definition);
  }
  const makers = new Set(start);
  for (const maker of makers) {
    // An instance that merely holds a fresh value is followed where it is constructed, and no further.
    const isHolder = maker.startsWith(constructing("")) && !resources.has(maker.slice(constructing("").length));
    const users = (byMention.get(maker) ?? []).filter((definition) => sourcesOf(definition).includes(maker));
    const names = users
      .flatMap((definition) => definition.names)
      .filter((name) => !isHolder || name.startsWith(constructing("")));
    for (const name of [...aliasesOf(maker), ...names]) makers.add(name);
  }
  return makers;
}
