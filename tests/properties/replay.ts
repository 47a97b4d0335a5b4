// Compares two versions of a function, by giving both the same answers and exceptions.
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import type { Chooser } from "./execution.js";
import { compile, nothingObserved, type Runnable } from "./oracle.js";

/** The calls of one run that was correct, in each version. */
export interface Change {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

export interface Replay {
  readonly correctRuns: number;
  readonly change: Change | undefined;
}

/** A run that needs more choices than these is given up. */
const choicesPerRun = 150;
/** Most runs have to get far, so a call seldom throws. */
const throwPercent = 4;

const rolls = fc.array(fc.noBias(fc.nat(99)), { minLength: choicesPerRun, maxLength: choicesPerRun });
const scripts = fc.sample(rolls, { seed: 1, numRuns: 200 });

export function replay(before: string, after: string): Replay {
  const [original, changed] = [compile(before), compile(after)];
  let correctRuns = 0;
  for (const script of scripts) {
    const first = follow(original, script);
    if (first.isCorrect) {
      correctRuns++;
      const second = follow(changed, script);
      if (!isDeepStrictEqual(first, second)) {
        return { correctRuns, change: { before: first.calls, after: second.calls } };
      }
    }
  }
  return { correctRuns, change: undefined };
}

/** Every exception counts here: a run that loses a channel in any way is one that a suggestion may mend. */
function follow({ runPath }: Runnable, script: readonly number[]): { calls: string[]; isCorrect: boolean } {
  let step = 0;
  const chooser: Chooser = (count, _describeState, subject) => {
    const roll = script[step++];
    if (roll === undefined) {
      return undefined;
    }
    return subject === "exception" ? Number(roll < throwPercent) : roll % count;
  };
  const calls: string[] = [];
  const observed = { ...nothingObserved(), calls };
  const hasEnded = runPath({ implicitThrows: "all", reading: "sound" }, chooser, observed);
  return { calls, isCorrect: hasEnded && observed.drops.size + observed.reuses.size === 0 };
}
