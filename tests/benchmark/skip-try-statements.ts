import parser from "@typescript-eslint/parser";
import type { Linter } from "eslint";

/**
 * Keeps ESLint's walk out of `try` statements: its own code paths double with each `finally` nested in a `finally`.
 * Our rules read TypeScript's tree, so they still see all of it.
 */
export const skipTryStatements: Linter.Config = {
  languageOptions: {
    parser: {
      parseForESLint(...input: Parameters<typeof parser.parseForESLint>) {
        const parsed = parser.parseForESLint(...input);
        return { ...parsed, visitorKeys: { ...parsed.visitorKeys, TryStatement: [] } };
      },
    },
  },
};
