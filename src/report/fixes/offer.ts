/** The fixes for each kind of finding, the best first. */
import type { Alias, Leak, Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import type { Fix } from "../diagnostic.js";
import { awaitPendingUse } from "./await-pending-use.js";
import { declareWithUsing } from "./declare-with-using.js";
import { discardWithVoid } from "./discard-with-void.js";
import { handOverWithMove } from "./hand-over-with-move.js";
import { liveRangeOf } from "./live-range.js";
import { readAClone } from "./read-a-clone.js";
import { releaseInChain } from "./release-in-chain.js";
import { returnAfterSend } from "./return-after-send.js";
import { fixesOf } from "./suggestion.js";
import { releaseInCatch, releaseInFinally } from "./wrap-in-try.js";

export function fixesOfLeak(engine: Engine, leak: Leak): Fix[] {
  const range = liveRangeOf(engine, leak);
  return fixesOf(
    range && declareWithUsing(engine, range),
    range && (releaseInFinally(engine, range) ?? releaseInCatch(engine, range)),
    releaseInChain(engine, leak),
    discardWithVoid(engine, leak),
  );
}

export function fixesOfReuse(engine: Engine, reuse: Reuse): Fix[] {
  return fixesOf(awaitPendingUse(engine, reuse), returnAfterSend(engine, reuse), readAClone(engine, reuse));
}

export function fixesOfAlias(engine: Engine, alias: Alias): Fix[] {
  return fixesOf(handOverWithMove(engine, alias));
}
