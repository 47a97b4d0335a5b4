/** The entry point of the analysis, for the ESLint rules and the command. */
export { type Analyzer, type AnalyzerOptions, createAnalyzer } from "./analyzer.js";
export type { AliasOptions } from "./checks/aliases.js";
export type { LeakOptions } from "./checks/leaks.js";
export type { Contract, Contracts, Specifier } from "./contracts/format.js";
export { type Settings, readSettings } from "./contracts/settings.js";
export type { Diagnostic, Exit, Fix, PathStep, Span, TextEdit } from "./report/diagnostic.js";
export { aliasMessages, leakMessages, limitMessages, reuseMessages } from "./report/messages.js";
export { type CheckOptions, defaultOptions } from "./options.js";
export { type PresetName, type RuleName, presetNames, presets, ruleNames, rules } from "./presets.js";
export type { TrackedValue } from "./inventory/values.js";
export { forgetChangedManifests } from "./host/packages.js";
