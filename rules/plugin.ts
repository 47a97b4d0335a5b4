/** The plugin object and its presets. */
import manifest from "../package.json" with { type: "json" };
import { type PresetName, type RuleName, presetNames, presets, ruleNames } from "../src/index.js";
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
  readonly rules: Record<RuleName, Rule>;
  readonly configs: Record<PresetName, Preset>;
}

export const rules = {
  "must-consume": mustConsume,
  "no-alias-linear": noAliasLinear,
  "no-reuse-after-consume": noReuseAfterConsume,
};

const plugins: Preset["plugins"] = {};

export const plugin: Plugin = {
  meta: { name: manifest.name, version: manifest.version, namespace: "linearity" },
  rules: rules as unknown as Plugin["rules"],
  configs: Object.fromEntries(presetNames.map((name) => [name, configOf(name)])) as Plugin["configs"],
};

// ESLint insists that every config registers the very same object under one name.
plugins.linearity = plugin;

function configOf(name: PresetName): Preset {
  const entries = ruleNames.map((rule): [string, Preset["rules"][string]] => {
    const options = presets[name][rule];
    return [`linearity/${rule}`, options ? ["error", options] : "error"];
  });
  return { name: `linearity/${name}`, plugins, rules: Object.fromEntries(entries) };
}
