/**
 * Sets of bit vectors as reduced, ordered binary decision diagrams. Independent bits add to a diagram's size where
 * they would multiply a list of cases, and equal sets are the same number.
 */
import { enforce } from "../ir/limits.js";

export type Diagram = number;
export const EMPTY: Diagram = 0;
export const FULL: Diagram = 1;

interface Decision {
  readonly bit: number;
  readonly clear: Diagram;
  readonly set: Diagram;
}

const LEAF: Decision = { bit: Infinity, clear: EMPTY, set: EMPTY };

/** A unique key for an ordered pair of diagrams. It is kept low, since a `Map` is quickest with small integers. */
function paired(first: Diagram, second: Diagram): number {
  return first < second ? second * second + first : first * first + first + second;
}

export class Diagrams {
  readonly #decisions: Decision[] = [LEAF, LEAF];
  /** For each bit, the diagrams that test it first, keyed by their two branches, so that equal diagrams are shared. */
  readonly #unique: Map<number, Diagram>[] = [];
  readonly #unions = new Map<number, Diagram>();
  readonly #intersections = new Map<number, Diagram>();

  /** The set of vectors whose `width` bits from `first` on encode a number for which `isWanted` is true. */
  spelling(first: number, width: number, isWanted: (code: number) => boolean, prefix = 0): Diagram {
    if (width === 0) return isWanted(prefix) ? FULL : EMPTY;
    const rest = (digit: number): Diagram => this.spelling(first + 1, width - 1, isWanted, prefix * 2 + digit);
    return this.#decide(first, rest(0), rest(1));
  }

  union(left: Diagram, right: Diagram): Diagram {
    return this.#combine(left, right, FULL, this.#unions);
  }

  intersection(left: Diagram, right: Diagram): Diagram {
    return this.#combine(left, right, EMPTY, this.#intersections);
  }

  /** `diagram` with its `width` bits from `first` on overwritten by any value in `values`. */
  assign(diagram: Diagram, first: number, width: number, values: Diagram): Diagram {
    const done = new Map<Diagram, Diagram>();
    const rebuild = (part: Diagram): Diagram => {
      const { bit, clear, set } = this.#decisions[part] ?? LEAF;
      if (bit >= first + width) return this.intersection(part, values);
      let result = done.get(part);
      if (result === undefined) {
        const [low, high] = [rebuild(clear), rebuild(set)];
        done.set(part, (result = bit < first ? this.#decide(bit, low, high) : this.union(low, high)));
      }
      return result;
    };
    return rebuild(diagram);
  }

  #combine(left: Diagram, right: Diagram, absorbing: Diagram, done: Map<number, Diagram>): Diagram {
    if (left === absorbing || right === absorbing) return absorbing;
    if (left <= FULL || left === right) return right;
    if (right <= FULL) return left;
    const key = paired(Math.min(left, right), Math.max(left, right));
    let result = done.get(key);
    if (result === undefined) {
      const [one, other] = [this.#decisions[left] ?? LEAF, this.#decisions[right] ?? LEAF];
      const bit = Math.min(one.bit, other.bit);
      const along = (side: "clear" | "set"): Diagram =>
        this.#combine(one.bit === bit ? one[side] : left, other.bit === bit ? other[side] : right, absorbing, done);
      done.set(key, (result = this.#decide(bit, along("clear"), along("set"))));
    }
    return result;
  }

  #decide(bit: number, clear: Diagram, set: Diagram): Diagram {
    if (clear === set) return clear;
    const known = (this.#unique[bit] ??= new Map());
    const key = paired(clear, set);
    let diagram = known.get(key);
    if (diagram === undefined) {
      known.set(key, (diagram = this.#decisions.push({ bit, clear, set }) - 1));
      enforce("combinations", diagram);
    }
    return diagram;
  }
}
