/** The entry to the analysis: one a file, shared by the three rules. */
import type ts from "typescript";
import { createClassifier } from "../classify/classifier.js";
import { cached, lazy, memoize } from "../classify/memo.js";
import { OPEN, type Verdict, judge, judgeTopLevel, passes, suspectsIn, unitsOf } from "../classify/screen/screen.js";
import type { Unit } from "../classify/syntax.js";
import type { Contract } from "../contracts/format.js";
import { LimitExceeded } from "../graph/limits.js";
import { type NotedSection, Notes, recall } from "./carry-over.js";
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

/** Types, graphs and summaries hang on the program, so an edit to any file frees them. */
const enginesByProgram = memoize((program: ts.Program) =>
  memoize((contracts: readonly Contract[]) => createEngine(createClassifier(program, contracts))),
);

/** A section, or the top-level code. */
interface Part {
  readonly notes: Notes;
  readonly analyses: () => readonly UnitAnalysis[];
}

export class FileAnalysis {
  readonly engine: Engine;
  readonly #file: ts.SourceFile;
  readonly #sections: readonly NotedSection[];
  readonly #screened: readonly Part[];

  constructor(program: ts.Program, contracts: readonly Contract[], file: ts.SourceFile) {
    this.engine = enginesByProgram(program)(contracts);
    this.#file = file;
    const { classifier } = this.engine;
    this.#sections = file.isDeclarationFile ? [] : recall(classifier, file);
    const suspects = file.isDeclarationFile ? undefined : suspectsIn(classifier, file);
    this.#screened = this.#partsOf(
      this.#sections.filter(({ section }) => suspects?.has(section.code)),
      ({ section, notes }) => notes.verdict(() => judge(classifier, section)),
    );
  }

  drops({ implicitThrows, unknownCallees }: DropOptions): Results<Drop> {
    const counted = COUNTED_THROWS[implicitThrows] | (unknownCallees === "lend" ? Excuse.unknown : Excuse.none);
    return this.#collect(`drops ${String(counted)}`, this.#screened, (analysis) => analysis.drops(counted));
  }

  reuses(): Results<Reuse> {
    return this.#collect("reuses", this.#screened, (analysis) => analysis.reuses());
  }

  aliases({ libraryTypes }: { readonly libraryTypes: boolean }): Results<Alias> {
    // A library value that is never consumed leaves no trace for the screen to find.
    const parts = libraryTypes ? this.#partsOf(this.#sections, () => OPEN) : this.#screened;
    return this.#collect(`aliases ${String(libraryTypes)}`, parts, (analysis) => analysis.aliases(libraryTypes));
  }

  #partsOf(candidates: readonly NotedSection[], verdictOn: (section: NotedSection) => Verdict): Part[] {
    const { engine } = this;
    const passed = candidates
      .map((noted) => ({ section: noted.section, notes: noted.notes, verdict: verdictOn(noted) }))
      .filter(({ verdict }) => passes(verdict));
    const sections = passed.map(({ section, notes, verdict }) => ({
      notes,
      analyses: lazy(() => unitsOf(section).map((unit) => new UnitAnalysis(engine, unit, verdict))),
    }));
    const topLevel = new UnitAnalysis(engine, this.#file, judgeTopLevel(passed));
    return [...sections.reverse(), { notes: new Notes(), analyses: () => [topLevel] }];
  }

  /** A `question` names all that `select` goes by. */
  #collect<F extends Finding>(
    question: string,
    parts: readonly Part[],
    select: (analysis: UnitAnalysis) => readonly F[],
  ): Results<F> {
    const findings = new Map<number, F>();
    const skipped: Skipped[] = [];
    for (const { notes, analyses } of parts) {
      if (notes.cleanFor.has(question)) continue;
      const results = analyses().map((analysis) => withinLimits(analysis, select));
      const [found, passedOver] = [results.flatMap((own) => own.findings), results.flatMap((own) => own.skipped)];
      if (found.length + passedOver.length === 0) notes.cleanFor.add(question);
      for (const finding of found) cached(findings, finding.site.getStart(this.#file), () => finding);
      skipped.push(...passedOver);
    }
    return { findings: [...findings.values()], skipped };
  }
}

function withinLimits<F>(analysis: UnitAnalysis, select: (analysis: UnitAnalysis) => readonly F[]): Results<F> {
  const skip = (limit: string): Results<F> => ({ findings: [], skipped: [{ unit: analysis.unit, limit }] });
  try {
    return { findings: select(analysis), skipped: [] };
  } catch (error) {
    if (error instanceof LimitExceeded) return skip(error.message);
    if (isStackOverflow(error)) return skip("nesting that the type checker can follow");
    throw error;
  }
}

/** The checker recurses on chains that the parser, and this analysis, take in a loop. */
function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes("call stack");
}
