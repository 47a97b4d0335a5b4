/** What the three rules share: type information, one analysis a file, and the notices that concern them all. */
import type { TSESLint } from "@typescript-eslint/utils";
import ts from "typescript";
import { FileAnalysis, type Results } from "../src/analysis/file-analysis.js";
import type { Finding } from "../src/analysis/findings.js";
import { cached } from "../src/classify/memo.js";
import { contractsFrom } from "./settings.js";
import { Source } from "./source.js";
import { isLeftToTemplate } from "./vue-template.js";

export const sharedMessages = {
  needsTypeInformation:
    "The linearity rules need type information for this file. In eslint.config.js, set `languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } }`. See https://typescript-eslint.io/getting-started/typed-linting",
  tooComplex: "This code was not checked: it is past the limit of {{limit}}. Split it into smaller functions.",
};

type Context = Readonly<TSESLint.RuleContext<keyof typeof sharedMessages, readonly unknown[]>>;

export interface Checked {
  readonly source: Source;
  readonly analysis: FileAnalysis;
}

interface LintRun {
  readonly checked: Checked | undefined;
  /** What one rule has said on behalf of all three. */
  readonly noticed: Set<object>;
}

const TYPESCRIPT_FILE = /\.([cm]?ts|tsx)$/i;
/** Each lint of a file has a context of its own, from which those of its rules inherit. */
const runs = new WeakMap<object, LintRun>();

/** The listener of a rule that reports what `select` finds. */
export function listen<F extends Finding>(
  context: Context,
  select: (checked: Checked) => Results<F>,
  report: (finding: F, checked: Checked) => void,
): TSESLint.RuleListener {
  const contracts = contractsFrom(context.settings);
  const { sourceCode, filename } = context;
  const start = (): LintRun => {
    const services = sourceCode.parserServices;
    if (!services?.program || !services.esTreeNodeToTSNodeMap?.has(sourceCode.ast))
      return { checked: undefined, noticed: new Set() };
    const source = new Source(sourceCode, services as Source["services"]);
    return {
      checked: { source, analysis: new FileAnalysis(services.program, contracts, source.file) },
      noticed: new Set(),
    };
  };

  return {
    "Program:exit"() {
      const { checked, noticed } = cached(runs, Object.getPrototypeOf(context) as object, start);
      const isFirstToNotice = (subject: object): boolean => noticed.size < noticed.add(subject).size;
      if (!checked) {
        if (TYPESCRIPT_FILE.test(filename) && isFirstToNotice(sourceCode)) {
          context.report({ loc: { line: 1, column: 0 }, messageId: "needsTypeInformation" });
        }
        return;
      }
      const { findings, skipped } = select(checked);
      for (const finding of findings) {
        if (!isLeftToTemplate(finding, checked.source)) report(finding, checked);
      }
      for (const { unit, limit } of skipped.filter(({ unit }) => isFirstToNotice(unit))) {
        const name = ts.isSourceFile(unit) ? undefined : unit.name;
        context.report({
          loc: checked.source.locationOf(name ?? unit).start,
          messageId: "tooComplex",
          data: { limit },
        });
      }
    },
  };
}
