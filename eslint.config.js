import js from "@eslint/js";
import eslintPlugin from "eslint-plugin-eslint-plugin";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import linearity from "eslint-plugin-linearity";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

/** Each folder of src/ may import only those after it. */
const layers = [
  "cli",
  "inventory",
  "report",
  "checks",
  "infer",
  "ownership",
  "models",
  "protocols",
  "dataflow",
  "lower",
  "ir",
  "host",
  "contracts",
  "query",
  "support",
];

/** The way to the checker, and the methods of types, signatures and symbols that call it. */
const checkerMethods = [
  "getTypeChecker",
  "getApparentProperties",
  "getBaseTypes",
  "getCallSignatures",
  "getCallSignaturesOfType",
  "getConstraint",
  "getConstructSignatures",
  "getDefault",
  "getDocumentationComment",
  "getJsDocTags",
  "getNonNullableType",
  "getNumberIndexType",
  "getProperties",
  "getProperty",
  "getPropertyOfType",
  "getReturnType",
  "getStringIndexType",
  "getTypeParameterAtPosition",
];
const askTheHost = "Only src/host/ calls the checker. Ask `types`, `callees`, `scopes` or `declarations`.";

/** @type {(files: string, regex: string, message: string) => import("eslint").Linter.Config} */
const forbidImports = (files, regex, message) => ({
  files: [files],
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  // The fixtures and the example are faulty on purpose, and their tests check every report.
  globalIgnores(["dist", "docs/example", "tests/fixtures", "tests/libraries/fixtures", "tests/stand-ins"]),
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
  {
    files: ["rules/**"],
    extends: [eslintPlugin.configs.recommended],
    // It looks for suggestions in each rule's own file, and the rules share the code that reports.
    rules: { "eslint-plugin/require-meta-has-suggestions": "off" },
  },
  { files: ["rules/**", "src/**"], rules: { "@typescript-eslint/explicit-module-boundary-types": "error" } },
  forbidImports("rules/**", "^\\.\\./src/(?!index\\.js$)", "The rules know only src/index.ts."),
  layers.slice(1).map((layer, index) => {
    const above = [
      ...layers.slice(0, index + 1),
      "rules",
      "runtime",
      "index",
      "analyzer",
      "create-engine",
      "options",
    ].join("|");
    return forbidImports(
      `src/${layer}/**`,
      `^(\\.\\./)+(${above})[/.]|^eslint|^@typescript-eslint/`,
      `Imports run one way: ${layers.join(" > ")}.`,
    );
  }),
  {
    files: ["rules/**", "src/**"],
    ignores: ["src/host/**"],
    rules: {
      "no-restricted-properties": ["error", ...checkerMethods.map((property) => ({ property, message: askTheHost }))],
      "no-restricted-syntax": ["error", { selector: "Identifier[name='TypeChecker']", message: askTheHost }],
    },
  },
  forbidImports("src/runtime/**", "^(?!\\./)", "The runtime imports nothing from outside its folder."),
  {
    files: ["rules/**", "src/**"],
    // Statements and expressions nest in each other, and so does their lowering.
    ignores: ["src/lower/**"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts"] } })],
    },
    rules: { "import-x/no-cycle": ["error", { ignoreExternal: true }] },
  },
  {
    // These misuse linear values in order to implement, and to test, what happens then.
    files: ["src/runtime/**", "tests/runtime/**"],
    rules: Object.fromEntries(Object.keys(linearity.configs.recommended.rules).map((rule) => [rule, "off"])),
  },
);
