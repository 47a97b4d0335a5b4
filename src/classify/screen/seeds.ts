/** The names that the contracts in force contribute to a vocabulary, for the libraries that a program really has. */
import type ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import type { Classifier } from "../classifier.js";
import { type Deed, ITERATING, USING } from "./deeds.js";
import { LINEAR } from "../kinds.js";
import { cached, memoize } from "../memo.js";
import type { NameLinks } from "./name-links.js";
import { DEFAULT } from "./type-names.js";
import {
  type Rule,
  type Rulebook,
  calledNames,
  isConsumedByCalling,
  isMadeByAnyCall,
  membersThat,
} from "../rulebook.js";
import { many, named } from "../specifiers.js";
import { DISPOSE, constructing } from "../occurrences.js";
import { namesCalledIn } from "./survey.js";
import { nameOf } from "../syntax.js";
import { type Typings, isPlainTypings } from "./typings.js";

export class Seeds {
  /** Types of which any value may be owed, or be consumed by calling it. */
  readonly declared: string[] = [];
  readonly results: string[] = [];
  /** Linear library types. */
  readonly resources: string[] = [];
  /** Affine library types, and the wider types that they are passed as. */
  readonly affine: string[] = [...conventions.iterableTypes];
  /** The base types of library types, which are evidence by their own names alone. */
  readonly wider: string[] = [];
  /** Types that are disposable and yet owe nothing, such as iterators and streams. */
  readonly exempt = new Set<string>();
  /** Types that show a value to be fresh just by being returned. */
  readonly protocols: string[] = [];
  /** Calls that return a fresh value. */
  readonly makers: string[] = [DISPOSE];
  /** Calls that give their callback one. */
  readonly lenders: string[] = [];
  readonly consumers: Deed[] = [USING];
  readonly untypedConsumers: Deed[] = [];
  /** They rest on what one of the project's own types is or extends, which an edit anywhere may change. */
  restOnSources = false;

  constructor({ rulebooks, matcher, kinds }: Classifier, sources: readonly NameLinks[], typings: Typings) {
    const files = [...sources, typings];
    const isInSource = (declaration: ts.Node): boolean => !isPlainTypings(declaration.getSourceFile());
    if (typings.typing.get(LINEAR) || sources.some(({ annotated }) => annotated.has(LINEAR)))
      this.declared.push(LINEAR);
    const byName = new Map<string | undefined, ts.Node[]>();
    for (const declaration of files.flatMap(({ wanted }) => wanted))
      cached(byName, nameOf(declaration), () => []).push(declaration);
    const owesNothing = new Set<ts.Node>();
    for (const rulebook of rulebooks) {
      const candidates = [...new Set(calledNames(signsOf(rulebook)))].flatMap((name) => byName.get(name) ?? []);
      const present = candidates.filter((declaration) => matcher.matches([named(declaration)], signsOf(rulebook)));
      if (present.length === 0 && !rulebook.contract.typesWithMember) continue;
      if (rulebook.contract.discipline !== "linear") for (const declaration of present) owesNothing.add(declaration);
      this.restOnSources ||= present.some(isInSource);
      const isTracked = rulebook.contract.discipline === "linear" || rulebook.contract.discipline === "affine";
      const bases = isTracked ? present.flatMap((declaration) => kinds.ancestorsOf(declaration)) : [];
      this.wider.push(...bases.flatMap((base) => nameOf(base) ?? []));
      this.#addContract(
        rulebook,
        present.flatMap((declaration) => nameOf(declaration) ?? []),
      );
    }
    for (const disposal of files.flatMap(({ disposals }) => disposals)) {
      const owner = disposal.parent;
      const isExempt = [owner, ...kinds.ancestorsOf(owner)].some((declaration) => owesNothing.has(declaration));
      this.restOnSources ||= isExempt && isInSource(owner);
      if (isExempt) continue;
      const name = nameOf(owner) ?? DEFAULT;
      this.resources.push(name);
      this.makers.push(constructing(name));
      this.consumers.push(...namesCalledIn(disposal).map((name) => ({ on: "receiver", name }) as const));
    }
  }

  #addContract(rulebook: Rulebook, names: readonly string[]): void {
    const { contract, types, creators } = rulebook;
    const { discipline, typesWithMember } = contract;
    if (discipline !== "linear") for (const name of names) this.exempt.add(name);
    if (discipline === "exempt") return;
    ({ mustUse: this.results, linear: this.resources, affine: this.affine })[discipline].push(...names);
    if (
      (discipline === "linear" && isMadeByAnyCall(rulebook)) ||
      (discipline === "affine" && isConsumedByCalling(rulebook))
    )
      this.declared.push(...names);
    if (typesWithMember) this.protocols.push(...names);
    for (const { callees, callbackParameter } of creators) {
      (callbackParameter === undefined ? this.makers : this.lenders).push(...calledNames(callees));
    }

    const deeds = rulebook.rules.filter(({ outcome }) => outcome === "consumes").flatMap(deedsOf);
    this.consumers.push(...deeds);
    if (types.length === 0) this.untypedConsumers.push(...deeds.filter(({ on }) => on === "argument"));
  }
}

/** Whether these declarations have a part in the seeds. */
export function hasSeeds({ annotated, wanted, disposals }: NameLinks): boolean {
  return annotated.has(LINEAR) || wanted.length + disposals.length > 0;
}

/** The names whose declarations a vocabulary starts from. A member comes with its owner. */
export const wantedNamesOf = memoize((rulebooks: readonly Rulebook[]): ReadonlySet<string> => {
  const signs = rulebooks.flatMap(signsOf).flatMap(({ name }) => many(name));
  const members = rulebooks.flatMap((rulebook) => membersThat("consumes", rulebook));
  return new Set([...signs.flatMap((name) => name.split(/[. ]/)), ...members]);
});

/** The declarations whose presence shows that a contract's library is in the program. */
export function signsOf({ types, creators }: Rulebook): Rulebook["types"] {
  return types.length > 0 ? types : creators.flatMap(({ callees }) => callees);
}

function deedsOf({ action, callees }: Rule): Deed[] {
  if ("iteration" in action) return [action.of === undefined ? ITERATING : { ...ITERATING, through: action.of }];
  if ("passedTo" in action) {
    const inLiterals = action.inside !== undefined;
    return calledNames(callees).map((name) => ({
      on: "argument",
      name,
      index: action.argument,
      inLiterals,
      through: action.of,
    }));
  }
  return ("member" in action ? many(action.member) : []).map((member) => {
    const [, through, name = member] = /^(\w+)\.(.+)$/.exec(member) ?? [];
    return { on: "receiver", name, through };
  });
}
