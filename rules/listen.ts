/** What the three rules share: type information, one analyzer a program, and the notices that concern them all. */
import type { TSESLint } from "@typescript-eslint/utils";
import ts from "typescript";
import {
  type Analyzer,
  type CheckOptions,
  type Diagnostic,
  type Settings,
  createAnalyzer,
  limitMessages,
  readSettings,
} from "../src/index.js";
import { Source } from "./source.js";
import { isLeftToTemplate } from "./vue-template.js";

export const sharedMessages = {
  ...limitMessages,
  needsTypeInformation:
    "The linearity rules need type information for this file. In eslint.config.js, set `languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } }`. See https://typescript-eslint.io/getting-started/typed-linting",
};

type Context = Readonly<TSESLint.RuleContext<string, readonly unknown[]>>;

const TYPESCRIPT_FILE = /\.([cm]?ts|tsx)$/i;

/** An edit to any file makes a new program, and so a new analyzer. */
const analyzers = new WeakMap<ts.Program, (Settings & { readonly analyzer: Analyzer })[]>();
/** What one rule has said on behalf of all three. Each lint of a file has a context of its own, from which those of its rules inherit. */
const notices = new WeakMap<object, Set<number>>();

/** The listener of a rule that reports what the analyzer finds with `options`. */
export function listen(context: Context, options: Partial<CheckOptions>): TSESLint.RuleListener {
  const settings = readSettings(context.settings);
  const { sourceCode, filename } = context;
  return {
    "Program:exit"() {
      const services = sourceCode.parserServices;
      if (!services?.program || !services.esTreeNodeToTSNodeMap?.has(sourceCode.ast)) {
        if (TYPESCRIPT_FILE.test(filename) && isFirstToNotice(context, 0))
          context.report({ loc: { line: 1, column: 0 }, messageId: "needsTypeInformation" });
        return;
      }
      const source = new Source(sourceCode, services as Source["services"]);
      // Versions of TypeScript number their nodes differently, so with two of them the rules would see nothing.
      if (!ts.isSourceFile(source.file))
        throw new Error(
          `The linearity rules loaded TypeScript ${ts.version}, and the parser another version. Install one that both accept.`,
        );
      const analyzer = analyzerFor(services.program, settings);
      for (const diagnostic of analyzer.check(source.file, { ...options, lineAt: source.lineAt })) {
        const isRepeated = diagnostic.code === "limit" && !isFirstToNotice(context, diagnostic.at.start);
        if (!isRepeated && !isLeftToTemplate(diagnostic, source)) report(context, source, diagnostic);
      }
    },
  };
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

function isFirstToNotice(context: Context, offset: number): boolean {
  const lint = Object.getPrototypeOf(context) as object;
  const noticed = notices.get(lint) ?? new Set();
  notices.set(lint, noticed);
  return noticed.size < noticed.add(offset).size;
}
