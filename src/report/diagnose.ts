/** Puts findings into words, with their paths and fixes. */
import ts from "typescript";
import type { Escape } from "../checks/escapes.js";
import type { Skipped } from "../checks/file.js";
import type { Alias, Leak, Reuse } from "../checks/findings.js";
import type { OwnerLeak } from "../checks/owners/leaks.js";
import type { StrayTag } from "../host/tags.js";
import { isExplicit, isFailure } from "../ir/graph.js";
import type { Engine } from "../ownership/engine.js";
import { type Diagnostic, type Fix, type PathStep, type Span, spanIn, spanOf } from "./diagnostic.js";
import { describeExits, exitsOf } from "./exits.js";
import { mayHaveTransaction } from "./failure/transactions.js";
import { awaitPendingUse } from "./fixes/await-pending-use.js";
import { declareWithUsing } from "./fixes/declare-with-using.js";
import { discardWithVoid } from "./fixes/discard-with-void.js";
import { handOverWithMove, runtimeOf } from "./fixes/hand-over-with-move.js";
import { liveRangeOf } from "./fixes/live-range.js";
import { releaseAtEnd } from "./fixes/release-at-end.js";
import { releaseInChain } from "./fixes/release-in-chain.js";
import { fixesOf } from "./fixes/suggestion.js";
import { releaseInCatch, releaseInFinally } from "./fixes/wrap-in-try.js";
import { guessOf } from "./guess.js";
import { type Message, escapeWordings, faultWordings, misuseWordings, textOf } from "./messages.js";
import { wordOwnerLeak } from "./owners.js";
import { pathOfAlias, pathOfLeak, pathOfReuse, step } from "./path.js";
import { describeRemedy, describeRemedyAfterFailure } from "./remedy.js";
import { fateOf, fateOfReuse } from "./verbs.js";
import { type LineAt, describeJump, describeValue, lineOf, withEvidence } from "./wording.js";

export function diagnoseLeak(engine: Engine, leak: Leak, lineAt: LineAt, listsPaths: boolean): Diagnostic {
  const { loss } = leak;
  const failure = "jump" in loss && isFailure(loss.jump) ? loss.jump : undefined;
  const isImplicit = failure !== undefined && !isExplicit(failure);
  const data = {
    value: withEvidence(leak, lineAt),
    fate: fateOf(engine, leak),
    remedy: failure ? describeRemedyAfterFailure(leak, failure) : describeRemedy(leak),
    ...("jump" in loss && { exit: describeExits(leak, lineAt) }),
    ...("at" in loss && { line: lineOf(loss.at, lineAt) }),
  };
  const fixes = fixesOfLeak(engine, leak);
  const messageId = isImplicit ? "droppedByException" : "jump" in loss ? "dropped" : faultWordings[loss.how][0];
  const found = diagnostic("leak", spanOf(leak.site), { messageId, data }, pathOfLeak(leak), fixes);
  return { ...found, ...detailsOf(engine, leak, listsPaths) };
}

/** The fixes that apply to a leak, the best first. */
function fixesOfLeak(engine: Engine, leak: Leak): Fix[] {
  const file = leak.site.getSourceFile();
  if (leak.protocol.usage !== "exactlyOnce") return fixesOf(file, discardWithVoid(engine, leak));
  // Only the author knows how a transaction is to be rolled back, and that has to come first.
  if (mayHaveTransaction(leak)) return [];
  const range = liveRangeOf(engine, leak);
  return fixesOf(
    file,
    range && declareWithUsing(range),
    range && (releaseInFinally(range) ?? releaseInCatch(range)),
    releaseInChain(engine, leak),
  );
}

export function diagnoseOwnerLeak(engine: Engine, leak: OwnerLeak, lineAt: LineAt, listsPaths: boolean): Diagnostic {
  const { fault, site } = leak;
  const { path, ...message } = wordOwnerLeak(engine, leak, lineAt);
  const details = fault.how === "left" ? detailsOf(engine, fault.leak, listsPaths) : { guess: guessOf(engine, leak) };
  const fixes = fixesOf(site.getSourceFile(), releaseAtEnd(engine, leak));
  return { ...diagnostic("leak", spanOf(site), message, path, fixes), ...details };
}

function detailsOf(engine: Engine, leak: Leak, listsPaths: boolean): Partial<Diagnostic> {
  const others = listsPaths && { otherPaths: leak.others?.map((other) => pathOfLeak(other)) };
  return { ...exitsOf(leak, leak.skips), ...others, guess: guessOf(engine, leak) };
}

export function diagnoseReuse(engine: Engine, reuse: Reuse, lineAt: LineAt): Diagnostic {
  const { how, at, exception } = reuse.misuse;
  const when = exception ? ` ${describeJump(exception, lineAt)}` : "";
  const data = { value: describeValue(reuse), line: lineOf(at, lineAt), when, fate: fateOfReuse(reuse) };
  const fixes = fixesOf(reuse.site.getSourceFile(), awaitPendingUse(engine, reuse));
  const [messageId] = misuseWordings[how];
  const found = diagnostic("reuse", spanOf(reuse.site), { messageId, data }, pathOfReuse(reuse, data.fate), fixes);
  return { ...found, guess: guessOf(engine, reuse, true) };
}

export function diagnoseAlias(engine: Engine, alias: Alias, lineAt: LineAt): Diagnostic {
  const { how, site, usedAgainAt } = alias;
  const data = {
    value: describeValue(alias),
    orMove: runtimeOf(engine, alias) ? ", or hand it over with `move()`" : "",
    ...(usedAgainAt && { line: lineOf(usedAgainAt, lineAt) }),
  };
  const fixes = fixesOf(site.getSourceFile(), handOverWithMove(engine, alias));
  const [messageId] = faultWordings[how];
  return diagnostic("alias", spanOf(site), { messageId, data }, pathOfAlias(alias), fixes);
}

export function diagnoseEscape(escape: Escape): Diagnostic {
  const data = { value: describeValue(escape), ...escapeWordings[escape.reason] };
  const { site } = escape.solution.problem.origin.state.acquired;
  const acquired = ts.isExpression(site) || ts.isParameter(site) ? [step(site, "acquired here")] : [];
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
