/** The listener and messages of all three rules. This imports no compiler, so the plugin loads wherever ESLint does. */
import type { TSESLint } from "@typescript-eslint/utils";
import { type CheckOptions, limitMessages, readSettings } from "../src/index.js";
import { loadFor } from "./load.js";
import { type Context, isFirstToNotice } from "./notices.js";

export const sharedMessages = {
  ...limitMessages,
  needsTypeInformation:
    "The linearity rules need type information for this file. In eslint.config.js, set `languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } }`. See https://typescript-eslint.io/getting-started/typed-linting",
};

const TYPESCRIPT_FILE = /\.([cm]?ts|tsx)$/i;

/** The listener of a rule that reports what the analyzer finds with `options`. */
export function listen(context: Context, options: Partial<CheckOptions>): TSESLint.RuleListener {
  // A wrong setting stops the run, even one in which no file has types.
  readSettings(context.settings);
  const { sourceCode, filename } = context;
  return {
    "Program:exit"() {
      const services = sourceCode.parserServices;
      if (services?.program && services.esTreeNodeToTSNodeMap?.has(sourceCode.ast))
        loadFor(services.esTreeNodeToTSNodeMap.get(sourceCode.ast)).checkFile(context, options);
      else if (TYPESCRIPT_FILE.test(filename) && isFirstToNotice(context, "types"))
        context.report({ loc: { line: 1, column: 0 }, messageId: "needsTypeInformation" });
    },
  };
}
