import type { TSESLint } from "@typescript-eslint/utils";
import { type LeakOptions, defaultOptions, leakMessages, rules } from "../src/index.js";
import { listen, sharedMessages } from "./listen.js";

const messages = { ...sharedMessages, ...leakMessages };
const { implicitThrows, unknownCallees, escapes, owningFields, harmless } = defaultOptions;

export const mustConsume: TSESLint.RuleModule<keyof typeof messages, [Partial<LeakOptions>?]> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: rules["must-consume"].description },
    schema: [
      {
        type: "object",
        additionalProperties: false,
        properties: {
          implicitThrows: {
            description: "Which exceptions drop a value, beside `throw` and calls that return `never`.",
            type: "string",
            enum: ["none", "await", "known", "all"],
          },
          unknownCallees: {
            description:
              "Whether a function with no visible body takes over a value that it is passed, or is only lent it.",
            type: "string",
            enum: ["take", "lend"],
          },
          owningFields: {
            description:
              "Whether a store in a field may run again only by the code of its own class, or by any public method.",
            type: "string",
            enum: ["evident", "strict"],
          },
          harmless: {
            description: "Whether to report a leak that loses nothing that matters, such as one in a test that fails.",
            type: "string",
            enum: ["ignore", "report"],
          },
          escapes: {
            description: "Whether to report each place where a value of a marked type can no longer be followed.",
            type: "string",
            enum: ["ignore", "report"],
          },
        },
      },
    ],
    defaultOptions: [{ implicitThrows, unknownCallees, escapes, owningFields, harmless }],
    messages,
  },
  create: (context) => listen(context, { ...context.options[0], checks: ["leak"] }),
};
