import { createRequire } from "node:module";
import path from "node:path";
import type { ESLint, Linter } from "eslint";
import { loadRecommendedPreset } from "../corpus/linter.js";

export interface PluginLocations {
  readonly pluginPath: string;
  /** The other plugins are installed with the corpus. */
  readonly corpusRoot: string;
}

interface Configuration {
  /** What its cost is a ratio to, unless another is asked for. */
  readonly baseline: "none" | "no-floating-promises" | "type-checked";
  /** Loads only the plugins that it runs, since loading is part of what they cost. */
  readonly load: (locations: PluginLocations) => Linter.Config[];
}

function loadTypescriptEslint() {
  return (createRequire(import.meta.url)("typescript-eslint") as typeof import("typescript-eslint")).default;
}

function loadCompetitor(specifier: string, corpusRoot: string): ESLint.Plugin {
  return (createRequire(path.join(corpusRoot, "package.json"))(specifier) as { default: ESLint.Plugin }).default;
}

function oneRule(prefix: string, plugin: ESLint.Plugin, rule: string): Linter.Config[] {
  return [{ plugins: { [prefix]: plugin }, rules: { [`${prefix}/${rule}`]: "error" } }];
}

const definitions = {
  none: { baseline: "none", load: () => [] },
  linearity: {
    baseline: "no-floating-promises",
    load: ({ pluginPath }) => [loadRecommendedPreset(pluginPath)],
  },
  "no-floating-promises": {
    baseline: "none",
    load: () => oneRule("@typescript-eslint", loadTypescriptEslint().plugin, "no-floating-promises"),
  },
  "true-myth": {
    baseline: "no-floating-promises",
    load: ({ corpusRoot }) => oneRule("true-myth", loadCompetitor("true-myth/eslint-plugin", corpusRoot), "must-use"),
  },
  neverthrow: {
    baseline: "no-floating-promises",
    load: ({ corpusRoot }) =>
      oneRule("neverthrow", loadCompetitor("@ninoseki/eslint-plugin-neverthrow", corpusRoot), "must-use-result"),
  },
  "type-checked": { baseline: "none", load: () => loadTypescriptEslint().configs.recommendedTypeChecked },
  "type-checked+linearity": {
    baseline: "type-checked",
    // Ours come last, so that the other rules pay for the types that they would have asked for anyway.
    load: ({ pluginPath }) => [
      ...loadTypescriptEslint().configs.recommendedTypeChecked,
      loadRecommendedPreset(pluginPath),
    ],
  },
} satisfies Record<string, Configuration>;

export type ConfigurationName = keyof typeof definitions;

/** ESLint with a configuration, or the `linearity` command. */
export type Contestant = ConfigurationName | "command";

export const configurations: Readonly<Record<ConfigurationName, Configuration>> = definitions;

export const configurationNames = Object.keys(definitions) as ConfigurationName[];
