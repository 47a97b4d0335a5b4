import type { TSESLint } from "@typescript-eslint/utils";
import { listen, sharedMessages } from "./listen.js";
import { handOverWithMove } from "./suggestions/hand-over-with-move.js";
import { offer } from "./suggestions/suggestion.js";
import { describeValue } from "./wording.js";

const messages = {
  ...sharedMessages,
  aliased: "{{value}} gets a second name here. Keep to one name, or hand the value over with `move()`.",
  stored:
    "{{value}} is stored here, and used again on line {{line}}. Use it before you store it, or hand it over with `move()`.",
  copied:
    "{{value}} is copied here, and a copy is no second owner. Copy only what you need from it, or hand it over with `move()`.",
  handOverWithMove: "Hand it over with `move()`.",
};

interface Options {
  readonly allowMoves: boolean;
  readonly libraryTypes: boolean;
}

const defaults: Options = { allowMoves: false, libraryTypes: false };

export const noAliasLinear: TSESLint.RuleModule<keyof typeof messages, [Partial<Options>?]> = {
  meta: {
    type: "problem",
    hasSuggestions: true,
    docs: { description: "Disallow giving a linear or affine value a second name, or copying it" },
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
    defaultOptions: [defaults],
    messages,
  },
  create(context) {
    const options = { ...defaults, ...context.options[0] };
    return listen(
      context,
      ({ analysis }) => analysis.aliases(options),
      (alias, { source, analysis }) => {
        const { how, site, usedAgainAt } = alias;
        if (how === "variable" && options.allowMoves && !usedAgainAt) return;
        context.report({
          loc: source.locationOf(site),
          messageId: ({ variable: "aliased", stored: "stored", copy: "copied" } as const)[how],
          data: { value: describeValue(alias), line: usedAgainAt && source.lineOf(usedAgainAt) },
          suggest: offer(source, handOverWithMove(analysis.engine, alias)),
        });
      },
    );
  },
};
