/** Grows a vocabulary from its seeds, along the links of a program's files. */
import ts from "typescript";
import { CodeIndex } from "./code-index.js";
import { type Fits, NUMBER, takersVia } from "./consumer-links.js";
import { type Deed, Deeds } from "./deeds.js";
import type { FileLinks } from "./file-links.js";
import { type Linkage, type Links, either } from "./links.js";
import { lazy } from "../memo.js";
import { type Definition, INFERRED, MARKED, linkageOf } from "./name-links.js";
import { typeNamesIn } from "./mention-index.js";
import { anyMemberOf, ownerIn } from "./type-names.js";
import { isInstalled } from "../packages.js";
import type { Seeds } from "./seeds.js";
import { UNNAMED, classBuiltBy, constructing } from "../occurrences.js";
import { isCapitalised, isFunction, nameOf } from "../syntax.js";
import type { Typings } from "./typings.js";
import { innerMethodsGiving } from "./inner-methods.js";
import { sourcesOf } from "./value-flow.js";
import type { Vocabulary } from "./vocabulary.js";

/** Those of `names` from which a link may start, with any that are added on the way if they are to be followed too. */
type Among = (names: ReadonlySet<string>) => Iterable<string>;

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

  constructor(seeds: Seeds, files: readonly FileLinks[], typings: Typings) {
    this.#seeds = seeds;
    this.declared = new Set(seeds.declared);
    this.results = new Set(seeds.results);
    this.#library = new Set([...seeds.resources, ...seeds.affine, INFERRED]);
    this.makers = new Set([...seeds.makers, ...seeds.lenders]);
    this.consumers = new Deeds(seeds.consumers);
    this.untypedConsumers = new Deeds(seeds.untypedConsumers);
    this.#resources = new Set(seeds.resources);
    this.#implementers = new Set(seeds.resources.filter((name) => !seeds.protocols.includes(name)));
    this.#protocols = new Set(seeds.protocols);
    this.#absorb(files, new CodeIndex(files), typings, (names) => names);
  }

  /** Whether the links of an edit lead to a new name. If they do, it has only some of those, and is no more use. */
  growsWith(edit: FileLinks): boolean {
    const before = this.#size;
    const code = new CodeIndex([edit]);
    const linked = [...annotatedNamesIn(edit), ...code.names];
    this.#absorb([edit], code, undefined, (names) => linked.filter((name) => names.has(name)));
    return this.#size > before;
  }

  #absorb(files: readonly FileLinks[], code: CodeIndex, typings: Typings | undefined, among: Among): void {
    const own = linkageOf(files);
    const linksOf = (sort: keyof Linkage): Links => (typings ? either(own[sort], typings[sort]) : own[sort]);
    const aliases = linksOf("aliases");
    const sameType = either(linksOf("being"), aliases);
    const inherited = membersInheritedAlong(sameType);
    const [typing, being] = [either(either(linksOf("typing"), aliases), inherited), either(sameType, inherited)];
    this.#absorbTypes(files, code, { typing, being, aliases }, typings, among);
    this.#absorbMakers(code, aliases, among);
    this.#absorbConsumers(code, aliases);
  }

  get #size(): number {
    const sets = [this.declared, this.results, this.makers, this.diverging];
    const inner = [this.#library, this.#resources, this.#implementers, this.#protocols];
    const deeds = this.consumers.all.length + this.untypedConsumers.all.length;
    return [...sets, ...inner].reduce((total, { size }) => total + size, deeds);
  }

  #absorbTypes(
    files: readonly FileLinks[],
    code: CodeIndex,
    { typing, being }: Linkage,
    typings: Typings | undefined,
    among: Among,
  ): void {
    const { exempt, consumers } = this.#seeds;
    const spread = (names: Set<string>, links: Links, isBlocked?: (name: string) => boolean): void => {
      for (const source of among(names))
        for (const name of links.get(source) ?? []) if (!isBlocked?.(name)) names.add(name);
    };
    for (const name of typing.get(MARKED) ?? []) {
      this.declared.add(name);
      this.consumers.add({ on: "argument", name, index: undefined, inLiterals: true });
    }
    const involving = lazy(() => {
      const written = typings ? either(typing, typings.signatures()) : typing;
      return either(written, inferenceIn(code));
    });
    for (const names of [this.declared, this.results].filter(({ size }) => size > 0)) {
      // A call by a computed key matters only if there is something tracked for it to reach.
      spread(names.add(UNNAMED), involving());
    }

    for (const name of [...files, typings].flatMap((part) => part?.diverging ?? [])) this.diverging.add(name);
    // Nearly every class inherits some method that never returns, or that gives a `Disposable`.
    spread(this.diverging, being, isAnyMember);

    spread(this.#resources, typing, (name) => exempt.has(name));
    // A class that implements `Disposable` is fresh where it is constructed, not wherever it is returned.
    spread(this.#implementers, being);
    const isNoProtocol = (name: string): boolean =>
      exempt.has(name) || (isCapitalised(name) && this.#implementers.has(name)) || isAnyMember(name);
    spread(this.#protocols, typing, isNoProtocol);
    const signatures = typings?.signaturesMentioning([...this.#protocols].filter(isCapitalised));
    if (signatures) spread(this.#protocols, either(typing, signatures), isNoProtocol);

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
    spread(this.#library, being);
  }

  /** A definition makes a fresh value only if its type allows for one, and one that is made can reach its result. */
  #absorbMakers(code: CodeIndex, aliases: Links, among: Among): void {
    const { makers } = this;
    const mayGiveResource = ({ type }: Definition): boolean =>
      !type || mayHold(type, (name) => this.#resources.has(name) || makers.has(name));
    for (const name of this.#protocols) makers.add(name);
    for (const maker of among(makers)) {
      if (this.#seeds.lenders.includes(maker)) continue;
      // An instance that merely holds a fresh value is followed where it is constructed, and no further.
      const built = classBuiltBy(maker);
      const isHolder = built !== undefined && !this.#resources.has(built);
      const mentioning = code.definitionsMentioning(maker);
      const users = mentioning.filter(
        (user) =>
          user.names.some((name) => !makers.has(name)) &&
          mayGiveResource(user) &&
          sourcesOf(user.value).includes(maker),
      );
      const methods = mentioning.flatMap(({ section }) => innerMethodsGiving(maker, section));
      const names = [...users.flatMap(({ names }) => names), ...methods].filter(
        (name) => !isHolder || classBuiltBy(name),
      );
      for (const name of [...otherNamesOf(maker, aliases), ...names]) makers.add(name);
    }
  }

  #absorbConsumers(code: CodeIndex, aliases: Links): void {
    const grow = (deeds: Deeds, fits: Fits): void => {
      const follow = (deed: Deed): void => {
        for (const name of deed.on === "argument" ? (aliases.get(deed.name) ?? []) : []) deeds.add({ ...deed, name });
        for (const taker of takersVia(deed, code.sitesNamed(deed.name), fits)) deeds.add(taker);
      };
      for (const deed of deeds.all) if (code.has(deed.name) || aliases.get(deed.name)) follow(deed);
    };
    grow(
      this.consumers,
      (name) => this.#library.has(name) || this.makers.has(name) || this.#seeds.wider.includes(name),
    );
    grow(this.untypedConsumers, (name) => name === NUMBER);
  }
}

/** With those in its code, every name from which a link can start. An edit has far fewer than a vocabulary has. */
function annotatedNamesIn({ annotated, typing, being, aliases }: FileLinks): string[] {
  const declared = [annotated, typing, being, aliases].flatMap((table) => [...table.keys()]);
  return declared.concat(declared.map(anyMemberOf), declared.map(constructing));
}

/** From a name to those whose type may be inferred from it. */
function inferenceIn(code: CodeIndex): Links {
  const isInferred = ({ type, value }: Definition): boolean =>
    !type && !(isFunction(value) && sourcesOf(value).length === 0);
  return { get: (name) => code.definitionsMentioning(name).flatMap((user) => (isInferred(user) ? user.names : [])) };
}

/** A type has the members of the one that it extends, or is another name for. */
function membersInheritedAlong(being: Links): Links {
  return {
    get: (name) => {
      const owner = ownerIn(name);
      const heirs = owner === undefined ? undefined : being.get(owner);
      return heirs?.filter((heir) => isCapitalised(heir) && !isAnyMember(heir)).map(anyMemberOf);
    },
  };
}

function isAnyMember(name: string): boolean {
  return ownerIn(name) !== undefined;
}

function otherNamesOf(name: string, aliases: Links): string[] {
  return [...(aliases.get(name) ?? []), ...(aliases.get(classBuiltBy(name) ?? "")?.map(constructing) ?? [])];
}

/** A number may be a descriptor, and a function a releaser. */
function mayHold(type: ts.TypeNode, isResource: (name: string) => boolean): boolean {
  return typeNamesIn(type).some(isResource) || /^(Promise<)?(number\b|\(\) =>)/.test(type.getText());
}
