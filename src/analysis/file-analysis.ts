/** The entry to the analysis: one a file, shared by the three rules. */
import type ts from "typescript";
import { createClassifier } from "../classify/classifier.js";
import { cached, memoize } from "../classify/memo.js";
import { type Screened, screenFile } from "../classify/screen/screen.js";
import type { Unit } from "../classify/syntax.js";
import type { Contract } from "../contracts/format.js";
import { LimitExceeded } from "../graph/limits.js";
import { type Engine, createEngine } from "./engine.js";
import type { Alias, Drop, Finding, Reuse } from "./findings.js";
import { Excuse } from "./state.js";
import { UnitAnalysis } from "./unit-analysis.js";

export interface DropOptions {
  readonly implicitThrows: "none" | "await" | "all";
  readonly unknownCallees: "take" | "lend";
}

/** A function that was not checked, and the limit that it is past. */
export interface Skipped {
  readonly unit: Unit;
  readonly limit: string;
}

export interface Results<F> {
  readonly findings: readonly F[];
  readonly skipped: readonly Skipped[];
}

const COUNTED_THROWS = { none: Excuse.none, await: Excuse.await, all: Excuse.await | Excuse.call };

/** Everything hangs on the program, so an edit to any file starts afresh and frees what came before. */
const enginesByProgram = memoize((program: ts.Program) =>
  memoize((contracts: readonly Contract[]) => createEngine(createClassifier(program, contracts))),
);

export class FileAnalysis {
  readonly engine: Engine;
  readonly #file: ts.SourceFile;
  readonly #units = new Map<Screened, UnitAnalysis>();
  readonly #screened: readonly Screened[];

  constructor(program: ts.Program, contracts: readonly Contract[], file: ts.SourceFile) {
    this.engine = enginesByProgram(program)(contracts);
    this.#file = file;
    this.#screened = screenFile(this.engine.classifier, file);
  }

  drops({ implicitThrows, unknownCallees }: DropOptions): Results<Drop> {
    const counted = COUNTED_THROWS[implicitThrows] | (unknownCallees === "lend" ? Excuse.unknown : Excuse.none);
    return this.#collect(this.#screened, (analysis) => analysis.drops(counted));
  }

  reuses(): Results<Reuse> {
    return this.#collect(this.#screened, (analysis) => analysis.reuses());
  }

  aliases({ libraryTypes }: { readonly libraryTypes: boolean }): Results<Alias> {
    // A library value that is never consumed leaves no trace for the screen to find.
    const units = libraryTypes ? screenFile(this.engine.classifier, this.#file, { passesAll: true }) : this.#screened;
    return this.#collect(units, (analysis) => analysis.aliases(libraryTypes));
  }

  #collect<F extends Finding>(
    units: readonly Screened[],
    select: (analysis: UnitAnalysis) => readonly F[],
  ): Results<F> {
    const findings = new Map<number, F>();
    const skipped: Skipped[] = [];
    for (const screened of units) {
      const { unit } = screened;
      try {
        for (const finding of select(cached(this.#units, screened, () => new UnitAnalysis(this.engine, screened)))) {
          cached(findings, finding.site.getStart(this.#file), () => finding);
        }
      } catch (error) {
        if (error instanceof LimitExceeded) skipped.push({ unit, limit: error.message });
        else if (isStackOverflow(error)) skipped.push({ unit, limit: "nesting that the type checker can follow" });
        else throw error;
      }
    }
    return { findings: [...findings.values()], skipped };
  }
}

/** The checker recurses on chains that the parser, and this analysis, take in a loop. */
function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}
