/** Checks a file that has type information, with one analyzer for each program, and reports what that finds. */
import type { ParserServicesWithTypeInformation } from "@typescript-eslint/utils";
import type ts from "typescript";
import {
  type Analyzer,
  type CheckOptions,
  type Diagnostic,
  type Settings,
  createAnalyzer,
  forgetChangedManifests,
  readSettings,
} from "../src/index.js";
import { type Context, isFirstToNotice } from "./notices.js";
import { Source } from "./source.js";

/** The cached analyzers of each program. An edit to any source file makes a new program, and so a new analyzer. */
let analyzers = new WeakMap<ts.Program, (Settings & { readonly analyzer: Analyzer })[]>();

export function checkFile(context: Context, options: Partial<CheckOptions>): void {
  // An edit to a `package.json` may change the contracts without making a new program, so it clears the cache.
  if (isFirstToNotice(context, "manifests") && forgetChangedManifests()) analyzers = new WeakMap();
  const services = context.sourceCode.parserServices as ParserServicesWithTypeInformation;
  const source = new Source(context.sourceCode, services);
  const analyzer = analyzerFor(services.program, readSettings(context.settings));
  for (const diagnostic of analyzer.check(source.file, { ...options, lineAt: source.lineAt })) {
    const isRepeated = diagnostic.code === "limit" && !isFirstToNotice(context, diagnostic.at.start);
    if (!isRepeated && !source.isLeftToTemplate(diagnostic)) report(context, source, diagnostic);
  }
}

function report(context: Context, source: Source, { at, messageId, data, fixes }: Diagnostic): void {
  const { start, end } = source.locate(at);
  context.report({
    loc: at.start === at.end ? start : { start, end },
    messageId,
    data,
    suggest: fixes.map(({ messageId, data, edits }) => ({
      messageId,
      data,
      fix: () => edits.map((edit) => ({ range: source.rangeOf(edit), text: edit.text })),
    })),
  });
}

function analyzerFor(program: ts.Program, settings: Settings): Analyzer {
  const known = analyzers.get(program) ?? [];
  const match = known.find(
    ({ contracts, inference }) => contracts === settings.contracts && inference === settings.inference,
  );
  if (match) return match.analyzer;
  const analyzer = createAnalyzer(program, settings);
  analyzers.set(program, [...known, { ...settings, analyzer }]);
  return analyzer;
}
