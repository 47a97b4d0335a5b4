/**
 * Sets of bit vectors as reduced, ordered binary decision diagrams. Independent bits add to a diagram's size where
 * they would multiply a list of cases, and equal sets are the same number.
 */
import { enforce } from "../graph/limits.js";

export type Diagram = number;
export const EMPTY: Diagram = 0;
export const FULL: Diagram = 1;

interface Decision {
  readonly bit: number;
  readonly clear: Diagram;
  readonly set: Diagram;
}

const LEAF: Decision = { bit: Infinity, clear: EMPTY, set: EMPTY };
/** Above the limit on diagrams, so that two or three of them pack into one exact number. */
const RADIX = 2 ** 19;

export class Diagrams {
  readonly #decisions: Decision[] = [LEAF, LEAF];
  readonly #unique = new Map<number, Diagram>();
  readonly #unions = new Map<number, Diagram>();
  readonly #intersections = new Map<number, Diagram>();

  /** The vectors whose `width` bits from `first` on spell a number that `isWanted`. */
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

  /** Lets the `width` bits from `first` on take any value. */
  forget(diagram: Diagram, first: number, width: number, done = new Map<Diagram, Diagram>()): Diagram {
    const { bit, clear, set } = this.#decisions[diagram] ?? LEAF;
    if (bit >= first + width) return diagram;
    let result = done.get(diagram);
    if (result === undefined) {
      const [low, high] = [this.forget(clear, first, width, done), this.forget(set, first, width, done)];
      done.set(diagram, (result = bit < first ? this.#decide(bit, low, high) : this.union(low, high)));
    }
    return result;
  }

  #combine(left: Diagram, right: Diagram, absorbing: Diagram, done: Map<number, Diagram>): Diagram {
    if (left === absorbing || right === absorbing) return absorbing;
    if (left <= FULL || left === right) return right;
    if (right <= FULL) return left;
    const key = Math.min(left, right) * RADIX + Math.max(left, right);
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
    const key = (bit * RADIX + clear) * RADIX + set;
    let diagram = this.#unique.get(key);
    if (diagram === undefined) {
      this.#unique.set(key, (diagram = this.#decisions.push({ bit, clear, set }) - 1));
      enforce("combinations", diagram);
    }
    return diagram;
  }
}
