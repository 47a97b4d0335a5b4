/** Whether a release is right once the work on its value has failed. Advice and fixes both go by this. */
import type { Finding } from "../../checks/findings.js";
import { transactions, writers } from "../../contracts/after-failure.js";
import type { AfterFailure } from "../../contracts/format.js";
import { releases } from "../../contracts/lexicon.js";
import { nameOfCallee } from "../../host/syntax.js";
import { isInferred, isTransaction } from "../../protocols/protocol.js";
import type { CompiledContract } from "../../protocols/compiled-contract.js";
import { type Consumer, consumersOf, lastStepOf } from "../consumers.js";
import { creationOf, precedentOf } from "./precedents.js";

/**
 * Whether a release is still right after the work on its value has failed, and so may be put in a `finally` block.
 * - `known`: it is, as its contract says or the project's own code shows.
 * - `likely`: it probably is, but the only evidence is the name of the call.
 * - `abandons`: it undoes the work, as `rollback()` does, so it belongs only on the failing path.
 * - `mayCommit`: it may publish or delete something, as `commit()` does, so it must not follow a failure.
 */
export type Safety = "known" | "likely" | "abandons" | "mayCommit";

export function isSafe(safety: Safety): boolean {
  return safety === "known" || safety === "likely";
}

/** The entries of the contract's `createdBy` that match the call which made the value. */
export function creatorsOf(finding: Finding, call = creationOf(finding)): CompiledContract["creators"] {
  const { callees } = finding.solution.problem.engine;
  return finding.protocol.compiled.creators.filter((creator) => call && callees.matches(call, creator.callees));
}

/** Which releases the contract allows after a failure. The entry for the value's creator overrides the general one. */
export function afterFailureOf(finding: Finding): AfterFailure | undefined {
  return creatorsOf(finding)[0]?.afterFailure ?? finding.protocol.compiled.contract.afterFailure;
}

/** Classifies `release` for use after a failure. A release that is no call, such as a loop, counts as `mayCommit`. */
export function safetyOf(finding: Finding, release: Consumer | undefined): Safety {
  if (!release) return "mayCommit";
  // An argument may report success, as in `writer.close("done")`. A value with no name, such as a listener, is exempt:
  // in `bus.off("data")` the argument only says what to release.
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

/** The method that undoes the work on the value, if it has one. */
export function abandonerOf(finding: Finding): Consumer | undefined {
  const { protocol, solution } = finding;
  // An inferred value has no contract to list its releases. A stream's `destroy` comes before its deprecated `abort`.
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
    const writes = isWriter(finding);
    if (isNamed(releases.abandoning) || (writes && names.includes(releases.destroy))) return "abandons";
    const finishesWork = writes || abandoningMembersOf(finding).length > 0;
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
  const [call, members] = [creationOf(finding), membersOf(finding)];
  const names = [finding.protocol.name, call ? nameOfCallee(call) : ""];
  return names.some((name) => writers.names.test(name)) || writers.members.some((name) => members.includes(name));
}

function abandoningMembersOf(finding: Finding): string[] {
  const members = membersOf(finding);
  // On a connection that can begin a transaction, `rollback` abandons the transaction, and not the connection.
  const isConnection = members.some((name) => transactions.beginning.test(name));
  const abandons = (name: string): boolean =>
    releases.abandoning.test(name) && !(isConnection && releases.rollingBack.test(name));
  return members.filter((name) => name === releases.destroy || abandons(name));
}

function membersOf({ protocol: { type }, solution }: Finding): string[] {
  return type ? solution.problem.engine.types.membersOf(type).map(({ name }) => name) : [];
}
