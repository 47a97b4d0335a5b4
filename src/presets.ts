/** The rules and their presets, which the plugin and the command both read. */
import type { CheckOptions } from "./options.js";

interface Rule {
  readonly check: CheckOptions["checks"][number];
  readonly description: string;
}

export const rules = {
  "must-consume": {
    check: "leak",
    description: "Require linear values to be consumed, and Results to be used, on every path",
  },
  "no-alias-linear": {
    check: "alias",
    description: "Disallow giving a linear or affine value a second name, or copying it",
  },
  "no-reuse-after-consume": {
    check: "reuse",
    description: "Disallow using a value after it was, or may have been, consumed or moved",
  },
} as const satisfies Record<string, Rule>;

export type RuleName = keyof typeof rules;

export const ruleNames = Object.keys(rules) as RuleName[];

/** A preset turns every rule on, with these options over the rule's own defaults. */
export type PresetOptions = Readonly<Partial<Record<RuleName, Partial<CheckOptions>>>>;

const definitions = {
  recommended: { "must-consume": { implicitThrows: "known" } },
  strict: {
    "must-consume": { implicitThrows: "all", unknownCallees: "lend", owningFields: "strict", harmless: "report" },
    "no-alias-linear": { libraryTypes: true },
  },
  sound: { "must-consume": { implicitThrows: "known", escapes: "report" } },
} satisfies Record<string, PresetOptions>;

export type PresetName = keyof typeof definitions;

export const presets: Readonly<Record<PresetName, PresetOptions>> = definitions;

export const presetNames = Object.keys(presets) as PresetName[];
