import type { TSESLint } from "@typescript-eslint/utils";
import { reuseMessages } from "../src/index.js";
import { listen, sharedMessages } from "./listen.js";

const messages = { ...sharedMessages, ...reuseMessages };

export const noReuseAfterConsume: TSESLint.RuleModule<keyof typeof messages> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: "Disallow using a value after it was, or may have been, consumed or moved" },
    schema: [],
    messages,
  },
  create: (context) => listen(context, { checks: ["reuse"] }),
};
