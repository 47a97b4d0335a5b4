/** The fixes for each kind of finding, the best first. */
import type { Alias, Leak, Reuse } from "../../checks/findings.js";
import type { Engine } from "../../ownership/engine.js";
import type { Fix } from "../diagnostic.js";
import { declareWithUsing } from "./declare-with-using.js";
import { discardWithVoid } from "./discard-with-void.js";
import { handOverWithMove } from "./hand-over-with-move.js";
import { liveRangeOf } from "./live-range.js";
import { readAClone } from "./read-a-clone.js";
import { releaseInFinally } from "./release-in-finally.js";
import { returnAfterSend } from "./return-after-send.js";
import { fixesOf } from "./suggestion.js";

export function fixesOfLeak(engine: Engine, leak: Leak): Fix[] {
  const range = liveRangeOf(engine, leak);
  return fixesOf(
    range && declareWithUsing(engine, range),
    range && releaseInFinally(engine, range),
    discardWithVoid(engine, leak),
  );
}

export function fixesOfReuse(engine: Engine, reuse: Reuse): Fix[] {
  return fixesOf(returnAfterSend(engine, reuse), readAClone(engine, reuse));
}

export function fixesOfAlias(engine: Engine, alias: Alias): Fix[] {
  return fixesOf(handOverWithMove(engine, alias));
}
