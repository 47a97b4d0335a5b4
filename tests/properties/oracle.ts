// Finds drops and reuses by running a function down every path. It shares no code with the analysis.
import { compileFunction } from "node:vm";
import { Execution, type Chooser, type ImplicitThrows, type Observations } from "./execution.js";
import { instrument } from "./instrumenter.js";

/** Lines in ascending order, counted from the function's first. */
export interface Faults {
  readonly drops: readonly number[];
  readonly reuses: readonly number[];
}

export interface Verdict {
  readonly faults: Faults;
  readonly linesThatTouchAChannel: ReadonlySet<number>;
  readonly branchedWhileOwing: boolean;
}

/** Gives `undefined` for a function with more paths than the budget. */
export type Oracle = (implicitThrows: ImplicitThrows) => Verdict | undefined;

export function oracleFor(source: string, pathBudget = 5000): Oracle {
  const { javascript, localNames } = instrument(source);
  const body = compileFunction(javascript, ["run"]) as (run: Execution) => void;

  return (implicitThrows) => {
    const observed: Observations = {
      drops: new Set(),
      reuses: new Set(),
      linesThatTouchAChannel: new Set(),
      branchedWhileOwing: false,
    };
    const isComplete = exploreEveryPath(pathBudget, (chooser) => {
      new Execution(localNames, implicitThrows, chooser, observed).runToEnd(body);
    });
    const { drops, reuses, ...coverage } = observed;
    return isComplete ? { faults: { drops: ascending(drops), reuses: ascending(reuses) }, ...coverage } : undefined;
  };
}

/**
 * Each run replays the choices that lead to an untried alternative, and goes on from there. It stops at a state that
 * was met before, whose future is covered already. States are finite, so loops are explored fully with no bound.
 */
function exploreEveryPath(pathBudget: number, runPath: (chooser: Chooser) => void): boolean {
  const seenStates = new Set<string>();
  const paths: number[][] = [[]];
  for (const choices of paths) {
    if (paths.length > pathBudget) {
      return false;
    }
    let step = 0;
    runPath((count, describeState) => {
      if (step === choices.length) {
        const state = describeState();
        if (seenStates.has(state)) {
          return undefined;
        }
        seenStates.add(state);
        for (let alternative = 1; alternative < count; alternative++) {
          paths.push([...choices, alternative]);
        }
        choices.push(0);
      }
      return choices[step++];
    });
  }
  return true;
}

function ascending(lines: Iterable<number>): number[] {
  return [...lines].sort((left, right) => left - right);
}
