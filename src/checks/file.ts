/** Runs checks on every function of a file. */
import type ts from "typescript";
import type { Unit } from "../host/syntax.js";
import { LimitExceeded } from "../ir/limits.js";
import { unitsIn } from "../models/copies.js";
import type { Engine } from "../ownership/engine.js";
import { distinctBy } from "../support/collections.js";
import type { Finding } from "./findings.js";
import { type Values, valuesOf } from "./values.js";

/** A function that was not checked, and the analysis limit that it exceeds. */
export interface Skipped {
  readonly unit: Unit;
  readonly limit: string;
}

export class FileChecker {
  /** The values of each function, with inner functions before those that enclose them. */
  readonly #units: ReadonlyMap<Unit, Values>;

  constructor(
    engine: Engine,
    readonly file: ts.SourceFile,
  ) {
    const units = file.isDeclarationFile ? [] : unitsIn(file);
    this.#units = new Map(units.toReversed().map((unit) => [unit, valuesOf(engine, unit)]));
  }

  /** Runs `check` on each function, keeping one finding per position. Functions that exceed a limit go in `skipped`. */
  run<F extends Pick<Finding, "site">>(check: (values: Values, unit: Unit) => readonly F[], skipped: Skipped[]): F[] {
    const findings = [...this.#units].flatMap(([unit, values]) => {
      try {
        return check(values, unit);
      } catch (error) {
        skipped.push({ unit, limit: limitBehind(error) });
        return [];
      }
    });
    return distinctBy(findings, ({ site }) => site.getStart(this.file));
  }
}

function limitBehind(error: unknown): string {
  if (error instanceof LimitExceeded) return error.message;
  // The type checker can overflow the stack on long chains that the parser and this analysis handle in a loop.
  if (error instanceof RangeError && error.message.includes("call stack"))
    return "nesting that the type checker can follow";
  throw error;
}
