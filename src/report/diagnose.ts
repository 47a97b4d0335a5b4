/** Puts findings into words, with their paths and fixes. */
import ts from "typescript";
import type { Escape } from "../checks/escapes.js";
import type { Skipped } from "../checks/file.js";
import type { Alias, Leak, Loss, Reuse } from "../checks/findings.js";
import type { ClassLeak } from "../checks/owners/classes.js";
import type { StrayTag } from "../host/tags.js";
import { isExplicit, isFailure } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { type Diagnostic, type Fix, type PathStep, type Span, spanIn, spanOf } from "./diagnostic.js";
import { withEvidence } from "./evidence.js";
import { describeExits, exitsOf } from "./exits.js";
import { fixesOfAlias, fixesOfLeak, fixesOfReuse } from "./fixes/offer.js";
import { type Message, type MessageId, escapeWordings, textOf } from "./messages.js";
import { wordClassLeak, wordEffectLeak } from "./owners.js";
import { pathOfAlias, pathOfLeak, pathOfReuse } from "./path.js";
import { describeRemedy, describeRemedyAfterFailure } from "./remedy.js";
import { fateOf, fateOfReuse } from "./verbs.js";
import { type LineAt, describeJump, describeMove, describeValue, lineOf } from "./wording.js";

const REUSE_MESSAGES: Record<Reuse["misuse"]["how"], MessageId> = {
  after: "usedAfterConsume",
  maybeAfter: "maybeUsedAfterConsume",
  earlierIteration: "consumedInEarlierIteration",
  earlierRun: "consumedInEarlierRun",
  inHelper: "reusedByHelper",
  fallsThrough: "reachedAfterConsume",
  alsoDeferred: "alsoConsumedLater",
  alsoDisposed: "alsoDisposed",
  alsoReturned: "consumedAfterReturn",
  disposedOnReturn: "returnedButDisposed",
  borrowed: "borrowed",
  pending: "pendingUse",
  unguarded: "unguardedWork",
  outlivesLoan: "outlivesLoan",
  outlivesOwner: "outlivesOwner",
};

const LOSS_MESSAGES: Record<Loss["how"], MessageId> = {
  exit: "dropped",
  iteration: "dropped",
  overwritten: "overwritten",
  discarded: "discarded",
  ignored: "ignoredByCaller",
};

const ALIAS_MESSAGES: Record<Alias["how"], MessageId> = { variable: "aliased", stored: "stored", copy: "copied" };

export function diagnoseLeak(engine: Engine, leak: Leak, lineAt: LineAt, listsPaths: boolean): Diagnostic {
  const { loss } = leak;
  const failure = "jump" in loss && isFailure(loss.jump) ? loss.jump : undefined;
  const isImplicit = failure !== undefined && !isExplicit(failure);
  const data = {
    value: withEvidence(leak, lineAt),
    fate: fateOf(engine, leak),
    remedy: failure ? describeRemedyAfterFailure(engine, leak, failure) : describeRemedy(engine, leak),
    ...("jump" in loss && { exit: describeExits(lossesOf(leak), lineAt) }),
    ...("at" in loss && { line: lineOf(loss.at, lineAt) }),
  };
  const fixes = fixesOfLeak(engine, leak);
  const messageId = isImplicit ? "droppedByException" : LOSS_MESSAGES[loss.how];
  const found = diagnostic("leak", spanOf(leak.site), { messageId, data }, pathOfLeak(leak), fixes);
  return { ...found, ...waysOutOf(leak, listsPaths) };
}

export function diagnoseClassLeak(engine: Engine, leak: ClassLeak, lineAt: LineAt): Diagnostic {
  const { fault, site } = leak;
  const { path, ...message } = wordClassLeak(engine, leak, lineAt);
  const found = diagnostic("leak", spanOf(site), message, path);
  return fault.how === "left" ? { ...found, ...exitsOf(fault.leak.solution, lossesOf(fault.leak)) } : found;
}

export function diagnoseEffectLeak(engine: Engine, leak: Leak, lineAt: LineAt, listsPaths: boolean): Diagnostic {
  const { path, ...message } = wordEffectLeak(engine, leak, lineAt);
  return { ...diagnostic("leak", spanOf(leak.site), message, path), ...waysOutOf(leak, listsPaths) };
}

function waysOutOf(leak: Leak, listsPaths: boolean): Pick<Diagnostic, "exits" | "releases" | "otherPaths"> {
  const skips = (leak.skips ?? []).map((jump): Loss => ({ how: "exit", jump }));
  return {
    ...exitsOf(leak.solution, [...lossesOf(leak), ...skips]),
    ...(listsPaths && { otherPaths: leak.others?.map((other) => pathOfLeak(other)) }),
  };
}

function lossesOf({ loss, others = [] }: Leak): Loss[] {
  return [loss, ...others.map((other) => other.loss)];
}

export function diagnoseReuse(engine: Engine, reuse: Reuse, lineAt: LineAt): Diagnostic {
  const { how, at, exception } = reuse.misuse;
  const when = exception ? ` ${describeJump(exception, lineAt)}` : "";
  const data = { value: describeValue(reuse), line: lineOf(at, lineAt), when, fate: fateOfReuse(reuse) };
  const fixes = fixesOfReuse(engine, reuse);
  return diagnostic("reuse", spanOf(reuse.site), { messageId: REUSE_MESSAGES[how], data }, pathOfReuse(reuse), fixes);
}

export function diagnoseAlias(engine: Engine, alias: Alias, lineAt: LineAt): Diagnostic {
  const { how, site, usedAgainAt } = alias;
  const data = {
    value: describeValue(alias),
    orMove: describeMove(alias),
    ...(usedAgainAt && { line: lineOf(usedAgainAt, lineAt) }),
  };
  const fixes = fixesOfAlias(engine, alias);
  return diagnostic("alias", spanOf(site), { messageId: ALIAS_MESSAGES[how], data }, pathOfAlias(alias), fixes);
}

export function diagnoseEscape(escape: Escape): Diagnostic {
  const data = { value: describeValue(escape), ...escapeWordings[escape.reason] };
  const { site } = escape.solution.problem.origin.state.acquired;
  const acquired = ts.isExpression(site) || ts.isParameter(site) ? [{ at: spanOf(site), note: "acquired here" }] : [];
  const at = spanOf(escape.site);
  return diagnostic("escape", at, { messageId: "escaped", data }, [...acquired, { at, note: data.reason }]);
}

export function diagnoseStrayTag({ owner, tag, name, parameters }: StrayTag): Diagnostic {
  const hint =
    parameters.length > 0 ? `Name one of: ${parameters.join(", ")}` : "It has none; put a description on the next line";
  const messageId = name === undefined ? "tagNeedsParameter" : "tagNamesNoParameter";
  const at = spanIn(owner.getSourceFile(), tag.range.pos, tag.range.end);
  return diagnostic("tag", at, { messageId, data: { tag: tag.name, hint, ...(name !== undefined && { name }) } });
}

export function diagnoseSkipped({ unit, limit }: Skipped): Diagnostic {
  const { start } = spanOf((ts.isSourceFile(unit) ? undefined : unit.name) ?? unit);
  return diagnostic("limit", spanIn(unit.getSourceFile(), start, start), { messageId: "tooComplex", data: { limit } });
}

function diagnostic(
  code: Diagnostic["code"],
  at: Span,
  message: Message,
  path: readonly PathStep[] = [],
  fixes: readonly Fix[] = [],
): Diagnostic {
  return { code, at, ...message, message: textOf(message), path, fixes };
}
