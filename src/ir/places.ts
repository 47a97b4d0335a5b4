/** The places in which a function can hold a value: variables, temporaries, and paths into them. */
import type ts from "typescript";
import { cached } from "../support/memo.js";
import type { Binding } from "../host/scope.js";
import { type Path, startsWith } from "./paths.js";

/** A variable's kind. `outer` variables and `this` outlive the function; a `temporary` ends once it is read whole. */
export type Role = "local" | "outer" | "this" | "temporary" | "result";

export interface Variable {
  readonly role: Role;
  readonly name: string;
  readonly binding?: Binding;
  /** For `this` in the graph of a class: the functions that can reach its tracked fields. */
  readonly capturers?: ReadonlySet<ts.Node> | undefined;
}

let nextId = 0;

/** Places are interned under their variable, so they compare by identity. */
export class Place {
  readonly id = nextId++;
  #children: Map<string, Place> | undefined;

  constructor(
    readonly variable: Variable,
    readonly path: Path = [],
    readonly parent?: Place,
  ) {}

  child(step: string): Place {
    this.#children ??= new Map();
    return cached(this.#children, step, () => new Place(this.variable, [...this.path, step], this));
  }

  at(path: Path): Place {
    return path.reduce<Place>((place, step) => place.child(step), this);
  }

  /** The path from this place to `inner`, if `inner` is this place or lies inside it. */
  pathTo(inner: Place): Path | undefined {
    return inner.variable === this.variable && startsWith(inner.path, this.path)
      ? inner.path.slice(this.path.length)
      : undefined;
  }

  get isTemporary(): boolean {
    return this.variable.role === "temporary";
  }

  toString(): string {
    return [this.variable.name, ...this.path].join(".");
  }
}

/** An evaluated expression that has a place. */
export interface Operand {
  readonly place: Place;
  readonly site: ts.Node;
  /** Whether `place` holds the fulfilled value of the promise at `site`, and not the promise. */
  readonly isSettled?: boolean;
}
