/** Whether a release is right once the work on its value has failed. Advice and fixes both go by this. */
import type { Finding } from "../../checks/findings.js";
import { transactions, writers } from "../../contracts/after-failure.js";
import type { AfterFailure } from "../../contracts/format.js";
import { releases } from "../../contracts/lexicon.js";
import { isCall, nameOfCallee } from "../../host/syntax.js";
import { isInferred, isTransaction } from "../../protocols/protocol.js";
import { type Consumer, consumersOf, lastStepOf } from "../consumers.js";
import { precedentOf } from "./precedents.js";

/**
 * - `known`: it is right on every way out, as its contract says or the project's own code shows.
 * - `likely`: only its name says so.
 * - `abandons`: it takes the work back, so it is for the failing path alone.
 * - `mayCommit`: it may publish or delete something, so it must not follow a failure.
 */
export type Safety = "known" | "likely" | "abandons" | "mayCommit";

export function isSafe(safety: Safety): boolean {
  return safety === "known" || safety === "likely";
}

/** What the contract says of this value. The call that made it may have a say of its own. */
export function afterFailureOf({ solution, protocol: { compiled } }: Finding): AfterFailure | undefined {
  const { engine, origin } = solution.problem;
  const { site } = origin.state.acquired;
  const creator = compiled.creators.find(({ callees }) => isCall(site) && engine.callees.matches(site, callees));
  return creator?.afterFailure ?? compiled.contract.afterFailure;
}

export function safetyOf(finding: Finding, release: Consumer): Safety {
  // An argument may say how the work went, as in `writer.close("done")`. That of `bus.off("data")` is only a key.
  if (release.hasArgument && finding.name !== undefined) return "mayCommit";
  if (release.within) return isSafe(safetyOf(finding, release.within)) ? safetyByCode(finding, release) : "mayCommit";
  const stated = afterFailureOf(finding);
  if (!stated) return safetyByCode(finding, release);
  const { safe = [], abandonedBy = [] } = stated;
  const isAmong = (names: readonly string[]): boolean =>
    release.form !== "call" && names.map(lastStepOf).includes(lastStepOf(release.name));
  if (isAmong(abandonedBy)) return "abandons";
  return safe === true || isAmong(safe) ? "known" : "mayCommit";
}

/** The method that takes the work on the value back, if it has one. */
export function abandonerOf(finding: Finding): Consumer | undefined {
  const { protocol, solution } = finding;
  // An inferred value has no list of what settles it. A stream's `destroy` comes before its deprecated `abort`.
  const members = isInferred(protocol) && !afterFailureOf(finding) ? abandoningMembersOf(finding) : [];
  const methods = releases.surelyAbandoning.filter((name) => members.includes(name));
  return [
    ...methods.map((name): Consumer => ({ form: "method", name })),
    ...consumersOf(solution.problem.engine, protocol),
  ].find((consumer) => safetyOf(finding, consumer) === "abandons");
}

function safetyByCode(finding: Finding, release: Consumer): Safety {
  const { protocol } = finding;
  const spellings =
    release.form === "call" ? [release.name ?? finding.name ?? "", protocol.name] : [lastStepOf(release.name)];
  const names = spellings.map((name) => name.charAt(0).toLowerCase() + name.slice(1));
  const isNamed = (verbs: RegExp): boolean => names.some((name) => verbs.test(name));

  const givesBack = isNamed(releases.givingBack);
  if (!givesBack) {
    const isDestroyedWriter = names.includes(releases.destroy) && isWriter(finding);
    if (isNamed(releases.abandoning) || isDestroyedWriter) return "abandons";
    const finishesWork = isWriter(finding) || abandoningMembersOf(finding).length > 0;
    if (isNamed(releases.committing) || isTransaction(protocol) || finishesWork) return "mayCommit";
  }
  const precedent = precedentOf(finding, release);
  if (precedent === "for") return "known";
  if (precedent === "against" && !givesBack) return "mayCommit";
  const isReleaser =
    release.form === "call" && (isNamed(releases.releaser) || protocol.compiled.contract.guardsWork === true);
  return givesBack || isReleaser || isNamed(releases.closing) ? "likely" : "mayCommit";
}

function isWriter(finding: Finding): boolean {
  const { protocol, solution } = finding;
  const { site } = solution.problem.origin.state.acquired;
  return (
    [protocol.name, isCall(site) ? nameOfCallee(site) : ""].some((name) => writers.names.test(name)) ||
    writers.members.some((name) => membersOf(finding).includes(name))
  );
}

function abandoningMembersOf(finding: Finding): string[] {
  const members = membersOf(finding);
  // The `rollback` of what can begin a transaction abandons that transaction, and not the value.
  const isConnection = members.some((name) => transactions.beginning.test(name));
  const abandons = (name: string): boolean =>
    releases.abandoning.test(name) && !(isConnection && releases.rollingBack.test(name));
  return members.filter((name) => name === releases.destroy || abandons(name));
}

function membersOf({ protocol: { type }, solution }: Finding): string[] {
  return type ? solution.problem.engine.types.membersOf(type).map(({ name }) => name) : [];
}
