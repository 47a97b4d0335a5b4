/** Lists the tracked values by type and evidence, and where tracking stopped by reason. */
import type { TrackedValue } from "../../index.js";
import { distinctBy, record } from "../../support/collections.js";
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

export function printInventory({ values }: Report, page: Page): string {
  const { cwd } = page;
  const kindOf = ({ type, usage, evidence, ground }: TrackedValue): string =>
    `${type}, ${USAGES[usage]}, by ${evidence}${ground ? ` from ${ground}` : ""}`;
  const escapes = values.flatMap(({ type, escapes: own }) => own.map((escape) => ({ ...escape, type })));
  const stops = distinctBy(escapes, ({ at, type }) => `${type} ${placeOf(at, cwd)}`);
  const linesByFile = (alike: readonly TrackedValue[]): string[] =>
    [...groupBy(alike, ({ at }) => relative(cwd, at.file))].map(
      ([file, inFile]) => `${file}:${inFile.map(({ at }) => at.line).join(", ")}`,
    );
  return [
    section("Tracked values", groupBy(values, kindOf), linesByFile, page),
    section(
      "Where tracking stopped",
      groupBy(stops, ({ reason }) => REASONS[reason]),
      (alike) => alike.map(({ at, type }) => `${placeOf(at, cwd)} ${type}`),
      page,
    ),
  ].join("");
}

/** Prints a title, then each group's heading, size and `detail` lines, the largest group first. */
function section<Item>(
  title: string,
  groups: ReadonlyMap<string, Item[]>,
  detail: (items: readonly Item[]) => string[],
  { paint }: Page,
): string {
  const rows = [...groups]
    .sort(([, left], [, right]) => right.length - left.length)
    .flatMap(([heading, items]) => [
      `  ${visible(heading)}: ${String(items.length)}`,
      ...detail(items).map((line) => `    ${visible(line)}`),
    ]);
  return `${[paint("bold", title), ...(rows.length > 0 ? rows : ["  none"])].join("\n")}\n\n`;
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) record(groups, keyOf(item), item);
  return groups;
}
