import js from "@eslint/js";
import eslintPlugin from "eslint-plugin-eslint-plugin";
import linearity from "eslint-plugin-linearity";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

/** Each layer may import only those after it. */
const layers = ["rules", "src/analysis", "src/graph", "src/classify", "src/contracts"];

/** @type {(files: string, folders: string[], message: string, packages?: string[]) => import("eslint").Linter.Config} */
const forbidImports = (files, folders, message, packages = []) => ({
  files: [`${files}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          { group: [...folders.map((folder) => `**/${folder.replace("src/", "")}/**`), ...packages], message },
        ],
      },
    ],
  },
});

export default defineConfig(
  // The fixtures and the example are faulty on purpose, and their tests check every report.
  globalIgnores(["dist", "docs/example", "tests/fixtures", "tests/stand-ins"]),
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  linearity.configs.recommended,
  {
    languageOptions: {
      parserOptions: { project: ["tsconfig.json", "tests/tsconfig.json"], tsconfigRootDir: import.meta.dirname },
    },
    // TypeScript checks this, in JavaScript files too.
    rules: { "no-undef": "off" },
  },
  { files: ["rules/**"], extends: [eslintPlugin.configs.recommended] },
  { files: ["rules/**", "src/**"], rules: { "@typescript-eslint/explicit-module-boundary-types": "error" } },
  layers
    .slice(1)
    .map((layer, index) =>
      forbidImports(layer, [...layers.slice(0, index + 1), "runtime"], `Imports run one way: ${layers.join(" > ")}.`, [
        "eslint",
        "@typescript-eslint/*",
      ]),
    ),
  {
    files: ["src/runtime/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^(?!\\./)", message: "The runtime imports nothing from outside its folder." }] },
      ],
    },
  },
  {
    // These misuse linear values in order to implement, and to test, what happens then.
    files: ["src/runtime/**", "tests/runtime/**"],
    rules: Object.fromEntries(Object.keys(linearity.configs.recommended.rules).map((rule) => [rule, "off"])),
  },
);
