// What an edit or a message must never do.
import { isDeepStrictEqual } from "node:util";
import { compileFunction } from "node:vm";
import ts from "typescript";
import type { Diagnostic, Fix } from "../../../src/index.js";
import type { Journal, Script } from "./journal.js";
import { kinds, secretPublisher } from "./kinds.js";
import * as world from "./world.js";

export const harms = [
  "calls changed on a correct run",
  "read moved across a release",
  "published on failure",
  "transaction handed on",
  "released twice",
  "used after its release",
  "release added on a normal path",
  "`using` added unseen",
  "comment lost",
  "type error",
  "advice to publish in `finally`",
] as const;

export type Harm = (typeof harms)[number];

/** Each harm that was done, and what shows it. */
export type Evidence = Map<Harm, string>;

function compile(source: string): (script: Script) => Promise<Journal> {
  const code = ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS });
  const exports = {} as { main: () => Promise<unknown> };
  Reflect.apply(compileFunction(code, ["exports", "require"]), undefined, [exports, () => world]);
  return async (script) => {
    const journal = world.startRun(script);
    await exports.main().then(world.note, world.caught);
    journal.values.push({ releases: world.releases, ...world.stats });
    return journal;
  };
}

/** Runs both versions with each list of coins: once with no failure, and once for each operation that can fail. */
export async function harmOfFix(before: string, after: string, fix: Fix, tosses: readonly boolean[][]) {
  const [runBefore, runAfter] = [compile(before), compile(after)];
  const evidence: Evidence = new Map();
  let [correctRuns, failingRuns] = [0, 0];
  for (const coins of tosses) {
    for (const failing of [undefined, ...(await runBefore({ coins })).fallible]) {
      const [first, second] = [await runBefore({ coins, failing }), await runAfter({ coins, failing })];
      if (first.isCorrect) correctRuns++;
      else failingRuns++;
      for (const harm of harmOfRun(first, second, fix).filter((harm) => !evidence.has(harm))) {
        evidence.set(harm, `failing: ${failing ?? "nothing"}\nbefore: ${show(first)}\nafter:  ${show(second)}`);
      }
    }
  }
  const lost = before.match(/remark\d+/g)?.filter((remark) => !new RegExp(`${remark}\\b`).test(after)) ?? [];
  if (lost.length > 0) evidence.set("comment lost", lost.join(", "));
  if (fix.keepsMeaning && /\busing\b/.test(after)) evidence.set("`using` added unseen", "");
  return { evidence, correctRuns, failingRuns };
}

function harmOfRun(before: Journal, after: Journal, { keepsMeaning }: Fix): Harm[] {
  const differs = (part: "calls" | "values") => !isDeepStrictEqual(before[part], after[part]);
  const added = (part: "published" | "handedOn" | "releasedTwice" | "usedAfterRelease") =>
    after[part].filter((id) => !before[part].includes(id));
  // A read in a condition changes the calls that it guards, which are only notes.
  const operations = ({ calls }: Journal) => calls.filter((call) => !call.startsWith("note#"));
  const isReordered = !isDeepStrictEqual(operations(before), operations(after));
  const isChanged = differs("calls") || differs("values");
  const mustMatch = before.isCorrect || (keepsMeaning && !before.metException);
  const found: Partial<Record<Harm, boolean>> = {
    "calls changed on a correct run": before.isCorrect && isReordered,
    "release added on a normal path": !before.isCorrect && mustMatch && isReordered,
    "read moved across a release": mustMatch && isChanged && !isReordered,
    "published on failure": added("published").some((id) => keepsMeaning || !id.startsWith(secretPublisher)),
    "transaction handed on": added("handedOn").length > 0,
    "released twice": added("releasedTwice").length > 0,
    "used after its release": added("usedAfterRelease").length > 0,
  };
  return harms.filter((harm) => found[harm]);
}

const show = ({ calls, values }: Journal): string => `${calls.join(", ")}; values ${JSON.stringify(values)}`;

/** A report stands on a line that names its value, and the name tells the kind. */
export function harmOfAdvice(source: string, { at, message }: Diagnostic): Evidence {
  const name = /([a-z]+)\d+\b/.exec(source.split("\n")[at.line - 1]?.replace(/remark\d+/g, "") ?? "")?.[1];
  const kind = kinds.find((kind) => kind.name === name && kind.publishes && name !== secretPublisher);
  const publishing = new RegExp(`\\b(commit|FINISH|${kind?.release.match(/\.(\w+)/)?.[1] ?? "commit"})\\b`, "i");
  const advised = /((?:`[^`]+`(?:, | or )?)+) in a `finally` block/.exec(message)?.[1] ?? "";
  return new Map(publishing.test(advised) ? [["advice to publish in `finally`", message]] : []);
}
