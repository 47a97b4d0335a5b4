import type { TSESLint } from "@typescript-eslint/utils";
import { type AliasOptions, aliasMessages, defaultOptions, rules } from "../src/index.js";
import { listen, sharedMessages } from "./listen.js";

const messages = { ...sharedMessages, ...aliasMessages };
const { allowMoves, libraryTypes } = defaultOptions;

export const noAliasLinear: TSESLint.RuleModule<keyof typeof messages, [Partial<AliasOptions>?]> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: rules["no-alias-linear"].description },
    schema: [
      {
        type: "object",
        additionalProperties: false,
        properties: {
          allowMoves: { description: "Accept `const b = a` where `a` is never used again.", type: "boolean" },
          libraryTypes: { description: "Also check the types that contracts describe.", type: "boolean" },
        },
      },
    ],
    defaultOptions: [{ allowMoves, libraryTypes }],
    messages,
  },
  create: (context) => listen(context, { ...context.options[0], checks: ["alias"] }),
};
