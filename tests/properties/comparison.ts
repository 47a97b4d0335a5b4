import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { Batch, type TypeProblem } from "./batch.js";
import { implicitThrowsOptions, type ImplicitThrows } from "./execution.js";
import { FunctionArbitrary } from "./generator.js";
import { oracleFor, type Faults, type Verdict } from "./oracle.js";
import { printFunction } from "./printer.js";
import type { GeneratedFunction } from "./syntax.js";

/** What happened in one function, beside what the rules said, under one option. */
export interface Comparison {
  readonly generated: GeneratedFunction;
  readonly implicitThrows: ImplicitThrows;
  /** Absent when the function is skipped: it has too many paths, or TypeScript rejects a line that runs. */
  readonly verdict: Verdict | undefined;
  readonly reported: Faults | undefined;
  readonly typeErrors: readonly TypeProblem[];
}

/** In code that cannot run, TypeScript narrows a name to `never` or not at all, and overlooks a `return`. */
const deadCodeErrors = new Set([2339, 2345, 2349, 2351, 2355, 18048]);

export function compare(
  functions: readonly GeneratedFunction[],
  options: readonly ImplicitThrows[] = implicitThrowsOptions,
): Comparison[] {
  const batch = new Batch(functions);
  const reports = options.map((implicitThrows) => batch.lint(implicitThrows));
  const typeProblems = batch.typeProblems();
  return functions.flatMap((generated, index) => {
    const oracle = oracleFor(printFunction(generated));
    const problems = typeProblems[index] ?? [];
    const typeErrors = problems.filter(({ code }) => !deadCodeErrors.has(code));
    return options.map((implicitThrows, optionIndex) => {
      const observed = oracle(implicitThrows);
      // About once in 5,000 functions, TypeScript narrows wrongly in code that does run, and rejects it.
      const isRejected = problems.some(({ line }) => observed?.linesThatTouchAChannel.has(line));
      const verdict = isRejected ? undefined : observed;
      return { generated, implicitThrows, verdict, reported: reports[optionIndex]?.[index], typeErrors };
    });
  });
}

export function disagrees({ verdict, reported }: Comparison): boolean {
  return verdict !== undefined && !isDeepStrictEqual(verdict.faults, reported);
}

/** The smallest well-typed part of the function on which the two still disagree. */
export function shrinkDisagreement(original: Comparison): Comparison {
  let smallest = original;
  const agrees = (generated: GeneratedFunction): boolean => {
    // Asked first, because a function that has lost a declaration or a label cannot be run.
    if (
      new Batch([generated])
        .typeProblems()
        .flat()
        .some(({ code }) => !deadCodeErrors.has(code))
    ) {
      return true;
    }
    const found = compare([generated], [original.implicitThrows]).find(disagrees);
    smallest = found ?? smallest;
    return found === undefined;
  };
  fc.check(fc.property(new FunctionArbitrary(), agrees), { examples: [[original.generated]], numRuns: 1 });
  return smallest;
}

export function describeComparison({ generated, implicitThrows, verdict, reported, typeErrors }: Comparison): string {
  return [
    `implicitThrows: "${implicitThrows}"`,
    `happened: ${JSON.stringify(verdict?.faults)}`,
    `reported: ${JSON.stringify(reported)}`,
    ...typeErrors.map(({ line, message }) => `type error on line ${String(line)}: ${message}`),
    ...printFunction(generated)
      .split("\n")
      .map((text, index) => `${String(index + 1).padStart(3)}  ${text}`),
  ].join("\n");
}
