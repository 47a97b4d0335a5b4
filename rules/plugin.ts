/** The plugin object and its presets. */
import manifest from "../package.json" with { type: "json" };
import { mustConsume } from "./must-consume.js";
import { noAliasLinear } from "./no-alias-linear.js";
import { noReuseAfterConsume } from "./no-reuse-after-consume.js";

/**
 * ESLint and typescript-eslint each declare rules and configs, in ways that do not accept each other.
 * These types say only what both agree on, so a preset fits in either's config.
 */
interface Rule {
  create(context: unknown): Record<string, never>;
}

export interface Preset {
  readonly name: string;
  readonly plugins: Record<string, object>;
  readonly rules: Record<string, "error" | ["error", Record<string, unknown>]>;
}

export interface Plugin {
  readonly meta: { readonly name: string; readonly version: string; readonly namespace: string };
  readonly rules: Record<"must-consume" | "no-alias-linear" | "no-reuse-after-consume", Rule>;
  readonly configs: Record<"recommended" | "strict", Preset>;
}

const rules = {
  "must-consume": mustConsume,
  "no-alias-linear": noAliasLinear,
  "no-reuse-after-consume": noReuseAfterConsume,
};

const plugins: Preset["plugins"] = {};

export const plugin: Plugin = {
  meta: { name: manifest.name, version: manifest.version, namespace: "linearity" },
  rules: rules as unknown as Plugin["rules"],
  configs: {
    recommended: {
      name: "linearity/recommended",
      plugins,
      rules: {
        "linearity/must-consume": "error",
        "linearity/no-alias-linear": "error",
        "linearity/no-reuse-after-consume": "error",
      },
    },
    strict: {
      name: "linearity/strict",
      plugins,
      rules: {
        "linearity/must-consume": ["error", { implicitThrows: "all", unknownCallees: "lend" }],
        "linearity/no-alias-linear": ["error", { libraryTypes: true }],
        "linearity/no-reuse-after-consume": "error",
      },
    },
  },
};

// ESLint insists that every config registers the very same object under one name.
plugins.linearity = plugin;
