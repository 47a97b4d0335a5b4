/** What the outcome of a branch rules out about a value. */
import type { Assume, Test } from "../../ir/graph.js";
import { type Verdict, verdictOfMember, verdictOfProbe } from "../../models/narrowing.js";
import { isUsedByReading } from "../../models/results.js";
import { truthinessFrom } from "../../host/constants.js";
import { Assumption, type State, discharge, emptied, heldIn, isOwned, isReleased, releaseSiteOf } from "../state.js";
import type { Step } from "./step.js";

export function transferAssume(step: Step, { tests, outcome }: Assume, before: State): State[] {
  const { protocol } = step;
  let state = before;
  for (const test of tests) {
    const verdict = verdictOf(step, test, outcome, state);
    if (verdict === "absent" || (verdict === "intact" && isReleased(state))) return [];
    if (verdict === "consumed" && !releaseSiteOf(state)) {
      // Only a move-only value rules the path out: a library's flag, such as `headersSent`, may be set before release.
      if (protocol.isMoveOnly && isOwned(state) && state.assumptions === Assumption.none) return [];
      state = discharge(state);
    }
    if (verdict === "unclear")
      state = isReleased(state)
        ? emptied(state, test.subject.place)
        : step.escape(state, "undecided", test.subject.site);
    const isRead = isUsedByReading(protocol) || (protocol.usage === "atLeastOnce" && test.kind === "probe");
    if (isRead && operandsHold(test, state)) state = discharge(state);
  }
  return [state];
}

function operandsHold(test: Test, state: State): boolean {
  const operands = test.kind === "identity" ? [test.subject, test.other] : [test.subject];
  return operands.some(({ place }) => heldIn(state, place).length > 0);
}

function verdictOf(step: Step, test: Test, outcome: boolean, state: State): Verdict {
  const { protocol, engine } = step;
  const [held] = heldIn(state, test.subject.place);
  if (test.kind === "identity") {
    const sides = [held, heldIn(state, test.other.place)[0]].filter((side) => side?.inside.length === 0).length;
    // A value from outside may have aliases that are not tracked. A value made here has only its known holders.
    const isKnown = sides === 2 || (sides === 1 && isOwned(step.origin.state) && step.purpose === "report");
    return isKnown && protocol.usage !== "atLeastOnce" && outcome !== (sides === 2) ? "absent" : undefined;
  }
  if (!held) return undefined;

  const subject = { protocol, object: test.subject.site, inside: held.inside };
  if (test.kind === "probe") return verdictOfProbe(engine, subject, test.probe, outcome);
  if (test.kind === "member") {
    const inside = [...test.within, ...held.inside];
    if (inside.length === 0) step.note({ kind: "inspect" });
    return verdictOfMember(engine, { ...subject, inside }, test, outcome);
  }
  if (isUsedByReading(protocol)) return undefined;
  // A value is never a literal, such as the -1 that stands for no descriptor.
  const isLiteral = test.check.kind === "equals" && outcome && test.check.value !== true;
  return isLiteral || truthinessFrom(test.check, outcome) === false ? "absent" : undefined;
}
