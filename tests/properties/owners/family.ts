// What the three sorts of program have in common.
import fc from "fast-check";
import type { Diagnostic } from "../../../src/index.js";
import { Dice } from "../dice.js";
import type { Block } from "../syntax.js";
import type { Run, Value } from "./world.js";

export type MessageId = Diagnostic["messageId"];

/** A value, and the run that made it. */
export interface Case {
  readonly run: Run;
  readonly value: Value;
}

/** A program, with all its runs up to some length. */
export interface Evidence {
  readonly source: string;
  /** Every value of every run. */
  readonly cases: readonly Case[];
}

/** One sort of program: how to write it, how to run it, and what its reports must be. */
export interface Family {
  readonly name: string;
  /** Declares `Subject`. A value is known by its line, so no line makes two. */
  readonly write: (dice: Dice) => Block;
  /** Uses it from start to end, with at most `length` turns between. */
  readonly drive: (run: Run, subject: unknown, length: number) => void;
  /** For each id that it may get: whether a value that a run has left live was lost in the way that the id says. */
  readonly meanings: Partial<Record<MessageId, (loss: Case, evidence: Evidence) => boolean>>;
  /** Whether the docs promise a report for such a loss. */
  readonly promises: (evidence: Evidence) => (loss: Case) => boolean;
  /** A sample must have each of these, or it shows too little. */
  readonly usualIds: readonly MessageId[];
}

export function isNeverReleased({ value: { line } }: Case, { cases }: Evidence): boolean {
  return !cases.some(({ value }) => value.line === line && value.released);
}

export function draw({ write }: Family, seed: number, numRuns: number): Block[] {
  class Programs extends fc.Arbitrary<Block> {
    generate = (random: fc.Random) => new fc.Value(write(new Dice(random, [])), undefined);
    canShrinkWithoutContext = (value: unknown): value is Block => Array.isArray(value);
    shrink = () => fc.Stream.nil<fc.Value<Block>>();
  }
  return fc.sample(new Programs(), { seed, numRuns });
}
