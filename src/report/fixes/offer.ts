/** The fixes for each kind of finding, the best first. */
import type { Alias, Leak, Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import type { Fix } from "../diagnostic.js";
import { mayHaveTransaction } from "../failure/transactions.js";
import { awaitPendingUse } from "./await-pending-use.js";
import { declareWithUsing } from "./declare-with-using.js";
import { discardWithVoid } from "./discard-with-void.js";
import { handOverWithMove } from "./hand-over-with-move.js";
import { liveRangeOf } from "./live-range.js";
import { releaseInChain } from "./release-in-chain.js";
import { fixesOf } from "./suggestion.js";
import { releaseInCatch, releaseInFinally } from "./wrap-in-try.js";

export function fixesOfLeak(engine: Engine, leak: Leak): Fix[] {
  const file = leak.site.getSourceFile();
  if (leak.protocol.usage !== "exactlyOnce") return fixesOf(file, discardWithVoid(engine, leak));
  // Only the author knows how a transaction is to be rolled back, and that has to come first.
  if (mayHaveTransaction(leak)) return [];
  const range = liveRangeOf(engine, leak);
  return fixesOf(
    file,
    range && declareWithUsing(engine, range),
    range && (releaseInFinally(engine, range) ?? releaseInCatch(engine, range)),
    releaseInChain(engine, leak),
  );
}

export function fixesOfReuse(engine: Engine, reuse: Reuse): Fix[] {
  return fixesOf(reuse.site.getSourceFile(), awaitPendingUse(engine, reuse));
}

export function fixesOfAlias(engine: Engine, alias: Alias): Fix[] {
  return fixesOf(alias.site.getSourceFile(), handOverWithMove(engine, alias));
}
