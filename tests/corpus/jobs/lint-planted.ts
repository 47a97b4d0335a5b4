import fs from "node:fs";
import ts from "typescript";
import { type FaultName, faults, plant } from "../faults.js";
import { createLinter, lintBuffer, loadRecommendedPreset, readTsconfig, relativeName, reportsOf } from "../linter.js";
import { findPlaces, type Place } from "../places.js";
import { programFactory } from "../programs.js";
import { isTest } from "../projects.js";
import { groupsOf } from "../table.js";

interface Input {
  readonly project: string;
  readonly pluginPath: string;
  readonly faultNames: readonly FaultName[];
}

export interface Outcome {
  readonly file: string;
  readonly line: number;
  readonly kind: string;
  /** A place that is reported with no fault planted shows nothing, so none is planted there. */
  readonly isReportedAnyway: boolean;
  readonly found: readonly FaultName[];
}

/** Plants each fault at each of the project's places, in memory, and tells which of them are reported. */
export default async function lintPlanted({ project, pluginPath, faultNames }: Input): Promise<Outcome[]> {
  const config = readTsconfig(project);
  const places = config.fileNames.filter((file) => !isTest(relativeName(project, file))).flatMap(placesIn);
  const createProgram = programFactory(config);

  async function reportedAmong(chosen: readonly Place[], fault?: FaultName): Promise<Set<Place>> {
    const reported = new Set<Place>();
    if (chosen.length === 0) return reported;
    const files = groupsOf(chosen, (place) => place.acquire.getSourceFile().fileName).map(([file, places]) => {
      const source = fs.readFileSync(file, "utf8");
      return { file, places, text: fault ? plant(faults[fault], places, source) : source };
    });
    const program = createProgram(new Map(files.map(({ file, text }) => [file, text])));
    const linter = createLinter(project, [loadRecommendedPreset(pluginPath)], { program });
    for (const { file, places, text } of files) {
      const reports = reportsOf(await lintBuffer(linter, file, text), project);
      const drops = reports.filter(({ rule, messageId }) => rule === dropRule && messageId !== "tooComplex");
      for (const place of places) {
        const { first, last } = linesOf(place.acquire);
        if (drops.some(({ line }) => first <= line && line <= last)) reported.add(place);
      }
    }
    return reported;
  }

  const reportedAnyway = await reportedAmong(places);
  const clean = places.filter((place) => !reportedAnyway.has(place));
  const found = new Map(places.map((place) => [place, [] as FaultName[]]));
  for (const fault of faultNames) {
    const { batches } = faults[fault];
    for (const [, batch] of groupsOf([...clean.entries()], ([index]) => String(index % batches))) {
      const chosen = batch.map(([, place]) => place);
      for (const place of await reportedAmong(chosen, fault)) found.get(place)?.push(fault);
    }
  }
  return [...found].map(([place, found]) => ({
    file: relativeName(project, place.acquire.getSourceFile().fileName),
    line: linesOf(place.acquire).first,
    kind: place.kind,
    isReportedAnyway: reportedAnyway.has(place),
    found,
  }));
}

const dropRule = "linearity/must-consume";

function placesIn(file: string): Place[] {
  const text = fs.readFileSync(file, "utf8");
  return text.includes("finally") ? findPlaces(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true)) : [];
}

function linesOf(node: ts.Node): { first: number; last: number } {
  const lineAt = (position: number) => node.getSourceFile().getLineAndCharacterOfPosition(position).line + 1;
  return { first: lineAt(node.getStart()), last: lineAt(node.end) };
}
