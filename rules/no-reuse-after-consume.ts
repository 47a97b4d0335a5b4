import type { TSESLint } from "@typescript-eslint/utils";
import type { Misuse } from "../src/analysis/findings.js";
import { listen, sharedMessages } from "./listen.js";
import { readAClone } from "./suggestions/read-a-clone.js";
import { returnAfterSend } from "./suggestions/return-after-send.js";
import { offer } from "./suggestions/suggestion.js";
import { describeFate, describeValue } from "./wording.js";

const messages = {
  ...sharedMessages,
  usedAfterConsume: "{{value}} is used after it was {{fate}} on line {{line}}. Use it before that, or get a new one.",
  maybeUsedAfterConsume:
    "{{value}} is used here, but may have been {{fate}} on line {{line}}. End that path before it gets here, or get a new one.",
  consumedInEarlierIteration:
    "{{value}} was {{fate}} on line {{line}} in an earlier iteration. Leave the loop there, or get a new one each time round.",
  consumedInEarlierRun:
    "{{value}} was {{fate}} on line {{line}} in an earlier run of this callback, which runs many times. Guard it with a flag, or get a new one each time.",
  alsoConsumedLater:
    "{{value}} is consumed here, and again by the callback on line {{line}}. Cancel that callback, or leave it to it.",
  consumedAfterReturn:
    "{{value}} is consumed here, after it was returned on line {{line}}. Consume it only on the paths that fail.",
  returnedButDisposed:
    "{{value}} is returned, but `using` on line {{line}} disposes of it first. Declare it with `const`.",
  borrowed:
    "{{value}} is only borrowed, on line {{line}}, so it cannot be {{fate}}. Leave it to the caller, or take ownership of it.",
  returnAfterSend: "Return after the earlier send.",
  readAClone: "Read a `.clone()` the first time.",
};

const MESSAGE_IDS: Record<Misuse["how"], keyof typeof messages> = {
  after: "usedAfterConsume",
  maybeAfter: "maybeUsedAfterConsume",
  earlierIteration: "consumedInEarlierIteration",
  earlierRun: "consumedInEarlierRun",
  alsoDeferred: "alsoConsumedLater",
  alsoReturned: "consumedAfterReturn",
  disposedOnReturn: "returnedButDisposed",
  borrowed: "borrowed",
};

export const noReuseAfterConsume: TSESLint.RuleModule<keyof typeof messages> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: "Disallow using a value after it was, or may have been, consumed or moved" },
    schema: [],
    messages,
  },
  create(context) {
    return listen(
      context,
      ({ analysis }) => analysis.reuses(),
      (reuse, { source, analysis: { engine } }) => {
        const { misuse, site } = reuse;
        const fate = "fate" in misuse ? describeFate(misuse.fate) : undefined;
        context.report({
          loc: source.locationOf(site),
          messageId: MESSAGE_IDS[misuse.how],
          data: { value: describeValue(reuse), fate, line: source.lineOf(misuse.at) },
          suggest: offer<keyof typeof messages>(source, returnAfterSend(engine, reuse), readAClone(engine, reuse)),
        });
      },
    );
  },
};
