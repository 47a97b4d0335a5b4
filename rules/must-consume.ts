import type { TSESLint } from "@typescript-eslint/utils";
import type { DropOptions } from "../src/analysis/file-analysis.js";
import type { Drop } from "../src/analysis/findings.js";
import { strayTags } from "../src/classify/tags.js";
import { type Checked, listen, sharedMessages } from "./listen.js";
import { declareWithUsing } from "./suggestions/declare-with-using.js";
import { discardWithVoid } from "./suggestions/discard-with-void.js";
import { releaseInFinally } from "./suggestions/release-in-finally.js";
import { offer } from "./suggestions/suggestion.js";
import { tenureOf } from "./suggestions/tenure.js";
import { describeJump, describeRemedy, describeValue } from "./wording.js";

const messages = {
  ...sharedMessages,
  dropped: "{{value}} is dropped {{exit}}. {{remedy}} before then.",
  droppedByException: "{{value}} is dropped {{exit}}. {{remedy}} in a `finally` block.",
  overwritten: "{{value}} is overwritten on line {{line}} before it is consumed. {{remedy}} first.",
  discarded: "{{value}} is discarded without being consumed. {{remedy}}.",
  ignoredByCaller: "{{value}} is returned to a caller that ignores it. {{remedy}}.",
  fieldNeverConsumed: "{{value}} is never consumed or handed out by its class. {{remedy}} in one of its methods.",
  tagNamesNoParameter: "`@{{tag}} {{name}}` names no parameter of this function, so it has no effect. {{hint}}.",
  tagNeedsParameter: "`@{{tag}}` needs the name of a parameter here, and has no effect without one. {{hint}}.",
  declareWithUsing: "Declare `{{name}}` with `{{keyword}}`.",
  releaseInFinally: "Call `{{call}}` in a `finally` block.",
  discardWithVoid: "Discard it on purpose with `void`.",
};

type MessageId = keyof typeof messages;

const defaults: DropOptions = { implicitThrows: "await", unknownCallees: "take" };

export const mustConsume: TSESLint.RuleModule<MessageId, [Partial<DropOptions>?]> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: "Require linear values to be consumed, and Results to be used, on every path" },
    schema: [
      {
        type: "object",
        additionalProperties: false,
        properties: {
          implicitThrows: {
            description: "Which exceptions drop a value, beside `throw` and calls that return `never`.",
            type: "string",
            enum: ["none", "await", "all"],
          },
          unknownCallees: {
            description:
              "Whether a function with no visible body takes over a value that it is passed, or is only lent it.",
            type: "string",
            enum: ["take", "lend"],
          },
        },
      },
    ],
    defaultOptions: [defaults],
    messages,
  },
  create(context) {
    function reportStrayTags({ source }: Checked): void {
      for (const { owner, tag, name, parameters } of strayTags(source.file)) {
        const hint =
          parameters.length > 0
            ? `Name one of: ${parameters.join(", ")}`
            : "It has none; put a description on the next line";
        context.report({
          loc: source.locate(source.rangeNear(owner, tag.range)),
          messageId: name === undefined ? "tagNeedsParameter" : "tagNamesNoParameter",
          data: { tag: tag.name, name, hint },
        });
      }
    }

    return listen(
      context,
      (checked) => {
        reportStrayTags(checked);
        return checked.analysis.drops({ ...defaults, ...context.options[0] });
      },
      (drop, checked) => {
        const { messageId, data } = explain(drop, checked);
        const { engine } = checked.analysis;
        const tenure = tenureOf(engine, drop);
        context.report({
          loc: checked.source.locationOf(drop.site),
          messageId,
          data: {
            value: describeValue(drop),
            remedy: describeRemedy(drop, checked, messageId === "droppedByException"),
            ...data,
          },
          suggest: offer<MessageId>(
            checked.source,
            tenure && declareWithUsing(engine, tenure),
            tenure && releaseInFinally(engine, tenure),
            discardWithVoid(engine, drop),
          ),
        });
      },
    );
  },
};

function explain({ loss }: Drop, { source }: Checked): { messageId: MessageId; data?: Record<string, unknown> } {
  switch (loss.how) {
    case "exit":
    case "iteration": {
      const isImplicit = ["await", "yield", "call"].includes(loss.jump.kind);
      return {
        messageId: isImplicit ? "droppedByException" : "dropped",
        data: { exit: describeJump(loss.jump, source) },
      };
    }
    case "overwritten":
      return { messageId: "overwritten", data: { line: source.lineOf(loss.at) } };
    case "discarded":
      return { messageId: "discarded" };
    case "ignored":
      return { messageId: "ignoredByCaller" };
    case "field":
      return { messageId: "fieldNeverConsumed" };
  }
}
