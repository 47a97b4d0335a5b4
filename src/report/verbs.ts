/** The word that a message has for the end of a value: a file is closed, a timer cleared, a listener removed. */
import type { Reuse, Subject } from "../checks/findings.js";
import { participleOf, usageVerbs } from "../contracts/lexicon.js";
import { contains } from "../host/syntax.js";
import type { Noted } from "../ownership/solution.js";
import type { ReleaseSite } from "../ownership/state.js";
import type { Context } from "../protocols/context.js";
import { isCallable, taggedAt } from "../protocols/protocol.js";
import { consumerAt, consumersOf, lastStepOf } from "./consumers.js";

const PAIRS = { listener: "removed", lock: "released", transaction: "ended" } as const;

/** The past participle for `release`, or else for the usual way to release the value. */
export function fateOf(context: Context, { protocol }: Pick<Subject, "protocol">, release?: ReleaseSite): string {
  const { evidence, usage, name } = protocol;
  if (release?.how === "moved") return "moved";
  if (usage === "atLeastOnce") return "examined";
  if (protocol.isMoveOnly || taggedAt(protocol)) return "consumed";
  if (evidence.source === "inference" && evidence.rule === "pair") return PAIRS[evidence.kind];
  if (name === "listener") return PAIRS.listener;
  if (release?.within) return fateOf(context, { protocol }, release.within);

  const inferred = "releaser" in evidence ? evidence.releaser : [];
  const written = release && consumerAt(release);
  const ways = [written ?? [], inferred, consumersOf(context, protocol)].flat();
  if (ways[0]?.form === "call" && isCallable(protocol)) return "called";
  const names = ways.flatMap((way) => (way.form === "call" ? [] : lastStepOf(way.name)));
  const usual = [...names.map((own) => usageVerbs.get(own)), ...names.map(participleOf)].find(Boolean);
  const word = participleOf(lastStepOf(written?.name ?? "")) ?? usual;
  // A rollback would do as well as a commit that is missing.
  if (word === "committed" && !release) return PAIRS.transaction;
  return word ?? (usage === "exactlyOnce" ? "released" : "used up");
}

/** The past participle for what the code does too early, twice, or to a value that is not its own. */
export function fateOfReuse(reuse: Reuse): string {
  const { misuse, event, site, solution } = reuse;
  if (misuse.fate && misuse.fate !== "consumed") return misuse.fate;
  const isAtFault = ({ by }: Noted<"release">): boolean => by.site === site || contains(misuse.at, by.site);
  const release =
    event.kind === "misuse" && event.misuse.how === "released"
      ? event.misuse.by
      : solution.events("release").find(isAtFault)?.by;
  return fateOf(solution.problem.engine, reuse, release && { ...release, how: "consumed" });
}
