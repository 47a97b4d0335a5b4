import { isDeepStrictEqual } from "node:util";
import { Batch, isTypeError, type TypeProblem } from "./batch.js";
import { implicitThrowsOptions, type ImplicitThrows } from "./execution.js";
import type { Feature } from "./features.js";
import { normalized, oracleFor, type Faults, type Verdict } from "./oracle.js";
import { printFunction, withLineNumbers } from "./printer.js";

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

/** LINEARITY_THROWS picks one option. "known" differs from "await" only where some call is known to throw. */
export function optionsFor(features: readonly Feature[]): ImplicitThrows[] {
  const only = process.env.LINEARITY_THROWS;
  const options = implicitThrowsOptions.filter((option) =>
    only ? option === only : option !== "known" || features.includes("knownThrows"),
  );
  if (options.length === 0) {
    throw new Error(`LINEARITY_THROWS must be one of ${implicitThrowsOptions.join(", ")}`);
  }
  return options;
}

export function compare(functions: readonly GeneratedFunction[], options: readonly ImplicitThrows[]): Comparison[] {
  const batch = new Batch(functions);
  const reports = options.map((implicitThrows) => batch.lint(implicitThrows));
  const typeProblems = batch.typeProblems();
  return functions.flatMap((generated, index) => {
    const oracle = oracleFor(printFunction(generated));
    const problems = typeProblems[index] ?? [];
    const typeErrors = problems.filter(isTypeError);
    return options.map((implicitThrows, optionIndex) => {
      const verdict = unlessRejected(oracle(implicitThrows), problems);
      return { generated, implicitThrows, verdict, reported: reports[optionIndex]?.[index], typeErrors };
    });
  });
}

/** About once in 5,000 functions, TypeScript narrows wrongly in code that does run, and rejects it. */
export function unlessRejected(verdict: Verdict | undefined, problems: readonly TypeProblem[]): Verdict | undefined {
  return problems.some(({ line }) => verdict?.linesThatTouchAChannel.has(line)) ? undefined : verdict;
}

export function disagrees({ verdict, reported }: Comparison): boolean {
  return differ(verdict?.faults, reported, verdict);
}

/** Whether two accounts of a function differ in something that the docs settle. */
export function differ(left: Faults | undefined, right: Faults | undefined, verdict: Verdict | undefined): boolean {
  if (!verdict || verdict.isOpen) {
    return false;
  }
  return !isDeepStrictEqual(left && normalized(left, verdict), right && normalized(right, verdict));
}

export function describeComparison({ generated, implicitThrows, verdict, reported, typeErrors }: Comparison): string {
  return [
    `implicitThrows: "${implicitThrows}"`,
    `happened: ${JSON.stringify(verdict?.faults)}`,
    `reported: ${JSON.stringify(reported)}`,
    ...typeErrors.map(({ line, message }) => `type error on line ${String(line)}: ${message}`),
    withLineNumbers(printFunction(generated)),
  ].join("\n");
}
