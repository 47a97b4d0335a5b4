/** Grows a vocabulary from its seeds, along the links of a program's files. */
import ts from "typescript";
import { type ConsumerLinks, NUMBER } from "./consumer-links.js";
import { type Deed, Deeds } from "./deeds.js";
import type { FileLinks } from "./file-links.js";
import { cached, lazy } from "../memo.js";
import { type Definition, INFERRED, type Links, MARKED, link } from "./name-links.js";
import { UNNAMED, typeNamesIn } from "./type-names.js";
import { isInstalled } from "../packages.js";
import type { Seeds } from "./seeds.js";
import { constructing, survey } from "./survey.js";
import { isCapitalised, nameOf } from "../syntax.js";
import { sourcesOf } from "./value-flow.js";
import type { Vocabulary } from "./vocabulary.js";

export class Derivation implements Vocabulary {
  readonly declared: Set<string>;
  readonly results: Set<string>;
  readonly makers: Set<string>;
  readonly diverging = new Set<string>();
  readonly consumers: Deeds;
  readonly untypedConsumers: Deeds;
  readonly #seeds: Seeds;
  /** The names that are annotated with a linear or affine library type. */
  readonly #library: Set<string>;
  /** The names whose annotations involve a linear library type. */
  readonly #resources: Set<string>;
  /** The types that are one. */
  readonly #implementers: Set<string>;
  /** The names that are declared to give a bare `Disposable`. */
  readonly #protocols: Set<string>;

  constructor(seeds: Seeds) {
    this.#seeds = seeds;
    this.declared = new Set(seeds.declared);
    this.results = new Set(seeds.results);
    this.#library = new Set([...seeds.resources, ...seeds.affine, INFERRED, UNNAMED]);
    this.makers = new Set([...seeds.makers, ...seeds.lenders]);
    this.consumers = new Deeds(seeds.consumers);
    this.untypedConsumers = new Deeds(seeds.untypedConsumers);
    this.#resources = new Set([...seeds.resources, UNNAMED]);
    this.#implementers = new Set(seeds.resources.filter((name) => !seeds.protocols.includes(name)));
    this.#protocols = new Set(seeds.protocols);
  }

  /** Adds all that the links of `files` lead to, and tells whether that was anything. */
  absorb(files: readonly FileLinks[]): boolean {
    const before = this.#size;
    const sources = files.filter(({ definitions }) => definitions.length > 0);
    const aliases = merged(files.map((file) => file.aliases));
    this.#absorbTypes(files, sources, aliases);
    this.#absorbMakers(
      sources.flatMap(({ definitions }) => definitions),
      aliases,
    );
    this.#absorbConsumers(
      sources.map(({ consumers }) => consumers()),
      aliases,
    );
    return this.#size > before;
  }

  get #size(): number {
    const sets = [this.declared, this.results, this.makers, this.diverging];
    const inner = [this.#library, this.#resources, this.#implementers, this.#protocols];
    const deeds = this.consumers.all.length + this.untypedConsumers.all.length;
    return [...sets, ...inner].reduce((total, { size }) => total + size, deeds);
  }

  #absorbTypes(files: readonly FileLinks[], sources: readonly FileLinks[], aliases: Links): void {
    const { exempt, consumers } = this.#seeds;
    const typing = merged([...files.map((file) => file.typing), aliases]);
    const being = merged([...files.map((file) => file.being), aliases]);

    for (const name of typing.get(MARKED) ?? []) {
      this.declared.add(name);
      this.consumers.add({ on: "argument", name, index: undefined, inLiterals: true });
    }
    const inferable = lazy(() =>
      merged([...files.map(({ signatures }) => signatures()), ...sources.map(({ inferred }) => inferred())]),
    );
    for (const names of [this.declared, this.results].filter(({ size }) => size > 0)) {
      // A call by a computed key matters only if there is something tracked for it to reach.
      spread(names.add(UNNAMED), [typing, inferable()]);
    }

    for (const name of files.flatMap(({ diverging }) => diverging)) this.diverging.add(name);
    spread(this.diverging, [being]);

    spread(this.#resources, [typing], (name) => exempt.has(name));
    // A class that implements `Disposable` is fresh where it is constructed, not wherever it is returned.
    spread(this.#implementers, [being]);
    const isNoProtocol = (name: string): boolean => exempt.has(name) || this.#implementers.has(name);
    spread(this.#protocols, [typing], isNoProtocol);
    const protocolTypes = [...this.#protocols].filter(isCapitalised);
    const mentioning = files.filter(({ file }) => protocolTypes.some((name) => file.text.includes(name)));
    spread(this.#protocols, [typing, merged(mentioning.map(({ signatures }) => signatures()))], isNoProtocol);

    // A type with a member such as `close` is one that a tracked value may be passed as.
    const methods = new Set(consumers.flatMap(({ on, name }) => (on === "receiver" ? name : [])));
    for (const member of files.flatMap(({ wanted }) => wanted)) {
      const { parent } = member;
      if (
        ts.isInterfaceDeclaration(parent) &&
        methods.has(nameOf(member) ?? "") &&
        !isInstalled(parent.getSourceFile())
      )
        this.#library.add(parent.name.text);
    }
    spread(this.#library, [being]);
  }

  /** A definition makes a fresh value only if its type allows for one, and one that is made can reach its result. */
  #absorbMakers(definitions: readonly Definition[], aliases: Links): void {
    const { makers } = this;
    const byMention = new Map<string, Definition[]>();
    for (const definition of definitions) {
      if (definition.type && !mayHold(definition.type, (name) => this.#resources.has(name) || makers.has(name)))
        continue;
      for (const mention of survey(definition.section).mentions) cached(byMention, mention, () => []).push(definition);
    }
    for (const name of this.#protocols) makers.add(name);
    for (const maker of makers) {
      if (this.#seeds.lenders.includes(maker)) continue;
      // An instance that merely holds a fresh value is followed where it is constructed, and no further.
      const built = classBuiltBy(maker);
      const isHolder = built !== undefined && !this.#resources.has(built);
      const users = (byMention.get(maker) ?? []).filter(
        (definition) => definition.names.some((name) => !makers.has(name)) && sourcesOf(definition).includes(maker),
      );
      const names = users.flatMap(({ names }) => names).filter((name) => !isHolder || classBuiltBy(name));
      for (const name of [...otherNamesOf(maker, aliases), ...names]) makers.add(name);
    }
  }

  #absorbConsumers(files: readonly ConsumerLinks[], aliases: Links): void {
    const callers = new Map<string, ConsumerLinks[]>();
    for (const file of files) for (const name of file.names) cached(callers, name, () => []).push(file);
    const grow = (deeds: Deeds, fits: (evidence: string) => boolean): void => {
      const follow = (deed: Deed): void => {
        for (const name of deed.on === "argument" ? (aliases.get(deed.name) ?? []) : []) deeds.add({ ...deed, name });
        for (const taker of callers.get(deed.name)?.flatMap((file) => file.takersVia(deed)) ?? [])
          if (taker.evidence?.some(fits) ?? true) deeds.add(taker.deed);
      };
      for (const deed of deeds.all) if (callers.has(deed.name) || aliases.has(deed.name)) follow(deed);
    };
    grow(
      this.consumers,
      (name) => this.#library.has(name) || this.makers.has(name) || this.#seeds.wider.includes(name),
    );
    grow(this.untypedConsumers, (name) => name === NUMBER);
  }
}

/** Adds to `names` those that they lead to by any of the `tables`, never passing through one that is blocked. */
function spread(names: Set<string>, tables: readonly Links[], isBlocked?: (name: string) => boolean): void {
  for (const source of names) {
    for (const table of tables) {
      const targets = table.get(source);
      if (targets) for (const name of targets) if (!isBlocked?.(name)) names.add(name);
    }
  }
}

function merged(tables: readonly Links[]): Links {
  const all = new Map<string, string[]>();
  const add = (names: readonly string[], source: string): void => {
    link(all, source, names);
  };
  for (const table of tables) table.forEach(add);
  return all;
}

function otherNamesOf(name: string, aliases: Links): string[] {
  return [...(aliases.get(name) ?? []), ...(aliases.get(classBuiltBy(name) ?? "")?.map(constructing) ?? [])];
}

/** The inverse of `constructing`. */
function classBuiltBy(name: string): string | undefined {
  const prefix = constructing("");
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}

/** A number may be a descriptor, and a function a releaser. */
function mayHold(type: ts.TypeNode, isResource: (name: string) => boolean): boolean {
  return typeNamesIn(type).some(isResource) || /^(Promise<)?(number\b|\(\) =>)/.test(type.getText());
}
