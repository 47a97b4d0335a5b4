/** What the outcome of a branch rules out about a value. */
import type { Classifier } from "../classify/classifier.js";
import { truthinessFrom } from "../classify/constants.js";
import { type Verdict, verdictOfMember, verdictOfProbe } from "../classify/narrowing.js";
import { wordOf } from "../classify/probes.js";
import { showsFailure } from "../classify/results.js";
import type { Assume, Test } from "../graph/graph.js";
import type { Run } from "./run.js";
import { Excuse, type State, emptied, heldIn, released } from "./state.js";

export function stepAssume(run: Run, { tests, outcome }: Assume, before: State): State[] {
  let state = before;
  for (const test of tests) {
    const verdict = verdictOf(run, test, outcome, state);
    const isConsumed = state.phase === "consumed";
    if (verdict === "absent" || (verdict === "intact" && isConsumed)) return [];
    if (verdict === "consumed" && state.phase === "live") {
      // A library's status, such as `headersSent`, may turn before the value is consumed.
      if (!run.kind.rulebook && state.isOwed && state.excuses === Excuse.none) return [];
      state = released(state);
    }
    if (verdict === "unclear") state = isConsumed ? emptied(state, test.subject.place) : released(state);
    // Any read of a tagged type or function's result is a use; a library's Result has to be told from its other variant.
    const isRead =
      run.kind.discipline === "mustUse" && (!run.kind.rulebook || test.kind === "probe") && operandsHold(test, state);
    if (isRead) state = released(state);
  }
  return [state];
}

/** Whether this branch is taken because a Result has been found to be an error. */
export function findsFailure({ types, holdings }: Classifier, { tests, outcome }: Assume): boolean {
  return tests.some((test) => {
    if (test.kind !== "member" && test.kind !== "probe") return false;
    const kind = holdings.kindOf(types.of(test.subject.site));
    if (kind?.discipline !== "mustUse") return false;
    return test.kind === "member"
      ? showsFailure(kind.rulebook?.contract.wrapper, test.member, test.check, outcome)
      : showsFailure(undefined, wordOf(test.probe) ?? "", { kind: "truthy" }, outcome);
  });
}

function operandsHold(test: Test, state: State): boolean {
  const operands = test.kind === "identity" ? [test.subject, test.other] : [test.subject];
  return operands.some(({ place }) => heldIn(state, place).length > 0);
}

function verdictOf(run: Run, test: Test, outcome: boolean, state: State): Verdict {
  const { kind, engine } = run;
  const [held] = heldIn(state, test.subject.place);
  if (test.kind === "identity") {
    const sides = [held, heldIn(state, test.other.place)[0]].filter((side) => side?.inside.length === 0).length;
    // Another name can hold a value that came from outside, unseen; one that was made here has no other names.
    const isKnown = sides === 2 || (sides === 1 && run.origin.state.isOwed && run.purpose === "report");
    return isKnown && kind.discipline !== "mustUse" && outcome !== (sides === 2) ? "absent" : undefined;
  }
  if (!held) return undefined;

  const subject = { kind, object: test.subject.site, inside: held.inside };
  if (test.kind === "probe") return verdictOfProbe(engine.classifier, subject, test.probe, outcome);
  if (test.kind === "member") {
    const inside = [...test.within, ...held.inside];
    if (inside.length === 0) run.trace.isInspected = true;
    return verdictOfMember(engine.classifier, { ...subject, inside }, test, outcome);
  }
  if (kind.discipline === "mustUse" && !kind.rulebook) return undefined;
  // A value is never a literal, such as the -1 that stands for no descriptor.
  const isLiteral = test.check.kind === "equals" && outcome && test.check.value !== true;
  return isLiteral || truthinessFrom(test.check, outcome) === false ? "absent" : undefined;
}
