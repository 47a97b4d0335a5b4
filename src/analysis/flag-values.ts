/** Sorts a flag's values into the few classes that its checks can tell apart. */
import ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import {
  type Check,
  type Constant,
  FALSY,
  TRUTHY,
  declaredValues,
  passes,
  possibleValues,
  tracksNull,
} from "../classify/constants.js";
import type { Bind, Flag } from "../graph/graph.js";

const UNNAMED: readonly Constant[] = [TRUTHY, FALSY, undefined, null];

export class FlagValues {
  /** One value of each class. */
  readonly classes: readonly Constant[];
  readonly #classifier: Classifier;
  readonly #checks: readonly Check[];
  /** A value for every way in which the flag can behave, whether or not a check tells them apart. */
  readonly #candidates: readonly Constant[];
  readonly #codes: ReadonlyMap<Constant, number>;

  constructor(classifier: Classifier, { checks, site }: Flag) {
    this.#classifier = classifier;
    this.#checks = checks;
    const named = new Set(checks.flatMap(valuesAround));
    const declared = site && declaredValues(classifier, site);
    this.#candidates = declared ?? [...named, ...UNNAMED];
    const others = this.#candidates.filter((value) => !named.has(value));
    const distinct = others.filter(
      (value, index) => others.findIndex((other) => this.#areAlike(other, value)) === index,
    );
    this.classes = [...named, ...distinct];
    this.#codes = new Map(this.classes.map((value, code) => [value, code]));
  }

  /** The classes of the values that `bind` may give the flag. Nothing where that is not known. */
  boundBy(bind: Bind): ReadonlySet<number> | undefined {
    const { known, tested } = bind;
    const values: readonly Constant[] = known ? [known.value] : (this.#typedValues(bind) ?? this.#candidates);
    const codes = values
      .filter((value) => known ?? (!tested || passes(value, tested.check) === tested.outcome))
      .map((value) => this.#codes.get(value) ?? this.classes.findIndex((other) => this.#areAlike(other, value)));
    return codes.length === 0 || codes.includes(-1) ? undefined : new Set(codes);
  }

  #typedValues({ value, site, isUnskipped }: Bind): readonly Constant[] | undefined {
    const isDeclaration = ts.isIdentifier(site);
    if (isDeclaration && !tracksNull(this.#classifier)) return undefined;
    const expression = value ?? (isDeclaration ? site : undefined);
    return expression && possibleValues(this.#classifier, expression, isUnskipped);
  }

  #areAlike(left: Constant, right: Constant): boolean {
    return this.#checks.every((check) => passes(left, check) === passes(right, check));
  }
}

function valuesAround(check: Check): Constant[] {
  if (check.kind === "below") return [check.bound - 0.5, check.bound, check.bound + 0.5];
  return check.kind === "equals" ? [check.value] : [];
}
