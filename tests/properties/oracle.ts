// Finds drops and reuses by running a function down every path. It shares no code with the analysis.
import { isDeepStrictEqual } from "node:util";
import { compileFunction } from "node:vm";
import { Execution, type Chooser, type ImplicitThrows, type Observations, type Standard } from "./execution.js";
import { instrument, type Callback } from "./instrumenter.js";
import type { Closure } from "./values.js";

/** Lines in ascending order, counted from the function's first. */
export interface Faults {
  readonly drops: readonly number[];
  readonly reuses: readonly number[];
}

export interface Verdict {
  readonly faults: Faults;
  readonly linesThatTouchAChannel: ReadonlySet<number>;
  readonly branchedWhileOwing: boolean;
  /** The faults depend on a question that the docs leave open, so no report is wrong. */
  readonly isOpen: boolean;
  readonly callbacks: readonly (Callback & { readonly hasRun: boolean })[];
}

/** Gives `undefined` for a function with more paths than the budget. */
export type Oracle = (implicitThrows: ImplicitThrows, reading?: "sound") => Verdict | undefined;

export interface Runnable {
  readonly callbacks: readonly Callback[];
  /** Runs one path, and tells whether it was followed to its end. */
  readonly runPath: (standard: Standard, chooser: Chooser, observed: Observations) => boolean;
}

export function compile(source: string): Runnable {
  const { javascript, facts, sites, callbacks } = instrument(source);
  const program = compileFunction(javascript, ["run", "facts", "sites"]) as (
    run: Execution,
    ...data: unknown[]
  ) => Closure;
  return {
    callbacks,
    runPath: (standard, chooser, observed) =>
      new Execution(standard, chooser, observed).runToEnd((run) => program(run, facts, sites)),
  };
}

export function nothingObserved(): Observations {
  return {
    drops: new Set(),
    reuses: new Set(),
    linesThatTouchAChannel: new Set(),
    functionsEntered: new Set(),
    branchedWhileOwing: false,
    dependsOnReading: false,
  };
}

/** The first function in `source` is judged. Any others are its helpers. */
export function oracleFor(source: string, pathBudget = 5000): Oracle {
  const { callbacks, runPath } = compile(source);

  function observe(standard: Standard): Observations | undefined {
    const observed = nothingObserved();
    return exploreEveryPath(pathBudget, (chooser) => runPath(standard, chooser, observed)) ? observed : undefined;
  }

  return (implicitThrows, reading) => {
    const observed = observe({ implicitThrows, reading: reading ?? "lenient" });
    const other = !reading && observed?.dependsOnReading ? observe({ implicitThrows, reading: "strict" }) : observed;
    if (!observed || !other) {
      return undefined;
    }
    return {
      faults: faultsOf(observed),
      linesThatTouchAChannel: observed.linesThatTouchAChannel,
      branchedWhileOwing: observed.branchedWhileOwing,
      isOpen: !isDeepStrictEqual(faultsOf(observed), faultsOf(other)),
      callbacks: callbacks.map((callback) => ({ ...callback, hasRun: observed.functionsEntered.has(callback.start) })),
    };
  };
}

export function isFaulty({ drops, reuses }: Faults): boolean {
  return drops.length + reuses.length > 0;
}

/**
 * Removes what the docs leave open about where a report stands. A reuse in a callback may be shown there or where the
 * callback is used, unless it is written out in a chain; so may the drop of its parameter. A callback that never runs may
 * still be checked alone.
 */
export function normalized({ drops, reuses }: Faults, { callbacks }: Verdict): Faults {
  const used = callbacks.filter(({ usedOnLine }) => usedOnLine !== undefined);
  const holds = ({ firstLine, lastLine }: Callback, line: number): boolean => firstLine <= line && line <= lastLine;
  const moved = (lines: readonly number[], around: (line: number) => Callback | undefined): number[] => {
    const places = new Set(lines.flatMap((line) => around(line)?.usedOnLine ?? []));
    return ascending([...lines.filter((line) => !around(line) && !places.has(line)), ...places]);
  };
  // One that is written where it is used shares its first line with the code around it.
  const owns = (callback: Callback, line: number): boolean =>
    holds(callback, line) && (callback.firstLine < line || (callback.usedOnLine ?? line) !== line);
  const idle = callbacks.filter(({ hasRun }) => !hasRun);
  const outsideIdle = (lines: readonly number[]): number[] =>
    lines.filter((line) => !idle.some((callback) => owns(callback, line)));
  return {
    drops: moved(outsideIdle(drops), (line) => used.find(({ firstLine }) => firstLine === line)),
    reuses: moved(outsideIdle(reuses), (line) => used.find((callback) => holds(callback, line))),
  };
}

function faultsOf({ drops, reuses }: Observations): Faults {
  return { drops: ascending(drops), reuses: ascending(reuses) };
}

/**
 * Each run replays the choices that lead to an untried alternative, and goes on from there. It stops at a state that
 * was met before, whose future is covered already. States are finite, so loops are explored fully with no bound.
 * The state at an exception tells only where throwing leads, so one that was met before is passed by.
 */
function exploreEveryPath(pathBudget: number, runPath: (chooser: Chooser) => void): boolean {
  const seenStates = new Set<string>();
  const paths: number[][] = [[]];
  for (const choices of paths) {
    if (paths.length > pathBudget) {
      return false;
    }
    let step = 0;
    runPath((count, describeState, subject) => {
      if (step === choices.length) {
        const state = describeState();
        if (!seenStates.has(state)) {
          seenStates.add(state);
          for (let alternative = 1; alternative < count; alternative++) {
            paths.push([...choices, alternative]);
          }
        } else if (subject !== "exception") {
          return undefined;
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
