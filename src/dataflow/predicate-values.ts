/** Sorts a predicate's values into the few classes that its checks can tell apart. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { constantPassedTo } from "../host/constant-arguments.js";
import {
  type Check,
  type Constant,
  FALSY,
  type Known,
  TRUTHY,
  constantOf,
  declaredValues,
  passes,
  possibleValues,
  tracksNull,
} from "../host/constants.js";
import { callTakingFunction } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { type Call, optionOf } from "../host/syntax.js";
import type { Bind, Predicate } from "../ir/graph.js";
import type { Path } from "../ir/paths.js";

const UNNAMED: readonly Constant[] = [TRUTHY, FALSY, undefined, null];

export class PredicateValues {
  /** One value of each class. */
  readonly classes: readonly Constant[];
  readonly #project: Project;
  readonly #checks: readonly Check[];
  /** Sample values that cover all that the predicate can hold, including values that no check tells apart. */
  readonly #candidates: readonly Constant[];
  readonly #codes: ReadonlyMap<Constant, number>;

  constructor(project: Project, { checks, site, place }: Predicate) {
    this.#project = project;
    this.#checks = checks;
    const isCount = conventions.sizes.has(place?.path.at(-1) ?? "");
    const named = new Set(checks.flatMap((check) => valuesAround(check, isCount)));
    const declared = site && declaredValues(project, site);
    this.#candidates = declared ?? [...named, ...UNNAMED];
    // A count is falsy only at 0, so if a check names 0, no other falsy class is needed.
    const isOnlyZero = isCount && named.has(0) && !checks.some(({ kind }) => kind === "nullish");
    const others = this.#candidates.filter((value) => !named.has(value) && (!isOnlyZero || value === TRUTHY));
    const distinct = others.filter(
      (value, index) => others.findIndex((other) => this.#areAlike(other, value)) === index,
    );
    this.classes = [...named, ...distinct];
    this.#codes = new Map(this.classes.map((value, code) => [value, code]));
  }

  /** The classes of the values that `bind` may give the predicate, which is at `path` in its target. Nothing if unknown. */
  boundBy(bind: Bind, [property, deeper]: Path, call?: Call): ReadonlySet<number> | undefined {
    const { tested } = bind;
    const passed = call && constantPassedTo(this.#project, bind.site.parent, call, property);
    const known = passed ?? (property === undefined ? bind.known : this.#initialValue(bind, property));
    if (property !== undefined && (!known || deeper !== undefined)) return undefined;
    const values: readonly Constant[] = known ? [known.value] : (this.#typedValues(bind) ?? this.#candidates);
    const codes = values
      .filter((value) => known ?? (!tested || passes(value, tested.check) === tested.outcome))
      .map((value) => this.#codes.get(value) ?? this.classes.findIndex((other) => this.#areAlike(other, value)));
    return codes.length === 0 || codes.includes(-1) ? undefined : new Set(codes);
  }

  #initialValue({ value }: Bind, property: string): Known | undefined {
    const written = value && optionOf(value, property);
    return written && ts.isPropertyAssignment(written) ? constantOf(this.#project, written.initializer) : undefined;
  }

  #typedValues({ value, site, isUnskipped }: Bind): readonly Constant[] | undefined {
    const isDeclaration = ts.isIdentifier(site);
    if (isDeclaration && !tracksNull(this.#project)) return undefined;
    // Typings often say `error: Error` of a callback that is given none when all goes well.
    if (ts.isParameter(site.parent) && callTakingFunction(site.parent.parent)) return undefined;
    const expression = value ?? (isDeclaration ? site : undefined);
    return expression && possibleValues(this.#project, expression, isUnskipped);
  }

  #areAlike(left: Constant, right: Constant): boolean {
    return this.#checks.every((check) => passes(left, check) === passes(right, check));
  }
}

function valuesAround(check: Check, isCount: boolean): Constant[] {
  if (check.kind !== "below") return check.kind === "equals" ? [check.value] : [];
  const { bound } = check;
  return isCount ? [bound - 1, bound, bound + 1].filter((count) => count >= 0) : [bound - 0.5, bound, bound + 0.5];
}
