import type { TSESLint } from "@typescript-eslint/utils";
import { reuseMessages, rules } from "../src/index.js";
import { listen, sharedMessages } from "./listen.js";

const messages = { ...sharedMessages, ...reuseMessages };

export const noReuseAfterConsume: TSESLint.RuleModule<keyof typeof messages> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: rules["no-reuse-after-consume"].description },
    schema: [],
    messages,
  },
  create: (context) => listen(context, { checks: ["reuse"] }),
};
