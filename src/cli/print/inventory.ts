/** Lists the tracked values by type and evidence, where tracking stopped by reason, and the unresolved imports. */
import type { TrackedValue } from "../../index.js";
import { distinctBy } from "../../support/collections.js";
import { groupBy, largestFirst } from "../groups.js";
import { relative } from "../paths.js";
import type { Report } from "../report.js";
import type { Page } from "./text.js";
import { placeOf, visible } from "./words.js";

const USAGES: Record<TrackedValue["usage"], string> = {
  exactlyOnce: "consumed exactly once",
  atMostOnce: "consumed at most once",
  atLeastOnce: "used at least once",
};

const REASONS: Record<TrackedValue["escapes"][number]["reason"], string> = {
  stored: "stored where it outlives the function",
  unknownCallee: "passed to a function that has no body",
  captured: "left to a closure that may run at any time",
  container: "in a container that is not followed",
  detached: "a method that releases it is read and not called",
  undecided: "released on only some paths, by a condition that is not followed",
  limit: "past a limit of the analysis",
};

export function printInventory({ values, warnings }: Report, page: Page): string {
  const { cwd } = page;
  const kindOf = ({ type, usage, evidence, ground }: TrackedValue): string =>
    `${type}, ${USAGES[usage]}, by ${evidence}${ground ? ` from ${ground}` : ""}`;
  const escapes = values.flatMap(({ type, escapes: own }) => own.map((escape) => ({ ...escape, type })));
  const stops = distinctBy(escapes, ({ at, type }) => `${type} ${placeOf(at, cwd)}`);
  const linesByFile = (alike: readonly Pick<TrackedValue, "at">[]): string[] =>
    groupBy(alike, ({ at }) => relative(cwd, at.file)).map(
      ([file, inFile]) => `${file}:${inFile.map(({ at }) => at.line).join(", ")}`,
    );
  const imports = warnings.flatMap((warning) => warning.imports ?? []);
  const placesOf = (alike: typeof stops): string[] => alike.map(({ at, type }) => `${placeOf(at, cwd)} ${type}`);
  return (
    section("Tracked values", values, kindOf, linesByFile, page) +
    section("Where tracking stopped", stops, ({ reason }) => REASONS[reason], placesOf, page) +
    (imports.length > 0
      ? section("Imports with no typings", imports, ({ specifier }) => specifier, linesByFile, page)
      : "")
  );
}

/** Prints a title, then each group's heading, size and `detail` lines, the largest group first. */
function section<Item>(
  title: string,
  all: readonly Item[],
  headingOf: (item: Item) => string,
  detail: (items: Item[]) => string[],
  { paint }: Page,
): string {
  const rows = largestFirst(all, headingOf).flatMap(([heading, items]) => [
    `  ${visible(heading)}: ${String(items.length)}`,
    ...detail(items).map((line) => `    ${visible(line)}`),
  ]);
  return `${[paint("bold", title), ...(rows.length > 0 ? rows : ["  none"])].join("\n")}\n\n`;
}
