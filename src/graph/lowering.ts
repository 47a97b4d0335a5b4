/** What the lowering passes share while they build one function's graph. */
import ts from "typescript";
import type { Classifier } from "../classify/classifier.js";
import { cached } from "../classify/memo.js";
import { type Binding, functionNamedBy, thisOwner } from "../classify/scope.js";
import { type Unit, isFunctionLiteral, nameOf, unitOf, unwrap } from "../classify/syntax.js";
import { Builder } from "./builder.js";
import type { Closure, Flag, Use } from "./graph.js";
import { Jumps, type Label } from "./jumps.js";
import { type Operand, Place } from "./places.js";

/** A statement that `break`, and perhaps `continue`, can name. */
export interface JumpTarget {
  readonly statement: ts.Statement;
  readonly break: Label;
  readonly continue?: Label;
}

export class Lowering {
  readonly builder = new Builder();
  readonly jumps = new Jumps(this.builder);
  readonly jumpTargets: JumpTarget[] = [];
  readonly result = new Place({ role: "result", name: "result" });
  readonly #places = new Map<Binding | "this", Place>();
  readonly #flags = new Map<Place | string, Flag>();
  #temporaries = 0;

  constructor(
    readonly classifier: Classifier,
    readonly unit: Unit,
  ) {}

  readonly placeOf = (binding: Binding | "this"): Place =>
    cached(this.#places, binding, () => {
      if (binding === "this") return new Place({ role: "this", name: "this", binding: thisOwner(this.unit) });
      const role = unitOf(binding) === this.unit ? "local" : "outer";
      return new Place({ role, name: nameOf(binding) ?? "value", binding });
    });

  variable(name: ts.Identifier): Operand | undefined {
    const binding = this.classifier.scopes.bindingOf(name);
    return binding && { place: this.placeOf(binding), site: name };
  }

  temporary(site: ts.Node): Operand {
    return { place: new Place({ role: "temporary", name: `%${String(this.#temporaries++)}` }), site };
  }

  /** A temporary that holds a new or an unfollowed value. */
  create(site: ts.Node): Operand {
    const operand = this.temporary(site);
    this.builder.emit({ kind: "create", target: operand.place, site });
    return operand;
  }

  use(manner: Use["manner"], operand: Operand | undefined): void {
    if (operand) this.builder.emit({ kind: "use", manner, operand });
  }

  /** The function that `expression` is, or is the name of. */
  closureOf(expression: ts.Expression): Closure | undefined {
    const site = unwrap(expression);
    const binding = ts.isIdentifier(site) ? this.classifier.scopes.bindingOf(site) : undefined;
    const code = isFunctionLiteral(site) ? site : binding && functionNamedBy(binding);
    return code && { code, site };
  }

  flagAt({ place, site }: Operand): Flag {
    return cached(this.#flags, place, () => ({ place, site, inputs: [place], checks: [], tests: [] }));
  }

  /** The flag of a test of several places, which is the same wherever `spelling` is. */
  flagSpelled(spelling: string, inputs: readonly Place[]): Flag {
    return cached(this.#flags, spelling, () => ({ place: undefined, inputs, checks: [], tests: [] }));
  }
}
