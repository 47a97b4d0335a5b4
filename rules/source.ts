/** Maps TypeScript's offsets to ESLint's. They differ in a `.vue` file, of which TypeScript sees only the script. */
import type { ParserServicesWithTypeInformation, TSESLint, TSESTree } from "@typescript-eslint/utils";
import ts from "typescript";
import type { Diagnostic, Span } from "../src/index.js";

type Offsets = Pick<Span, "start" | "end">;

export class Source {
  readonly file: ts.SourceFile;
  readonly #isWholeFile: boolean;

  constructor(
    readonly code: Readonly<TSESLint.SourceCode>,
    readonly services: ParserServicesWithTypeInformation,
  ) {
    this.file = services.esTreeNodeToTSNodeMap.get(code.ast);
    this.#isWholeFile = this.file.text === code.text;
  }

  rangeOf({ start, end }: Offsets): TSESTree.Range {
    const shift = this.#isWholeFile ? 0 : this.#shiftAt(start);
    return [start + shift, end + shift];
  }

  locate(offsets: Offsets): TSESTree.SourceLocation {
    const [start, end] = this.rangeOf(offsets);
    return { start: this.code.getLocFromIndex(start), end: this.code.getLocFromIndex(end) };
  }

  readonly lineAt = (offset: number): number => this.locate({ start: offset, end: offset }).start.line;

  /** Whether a dropped value is in a top-level variable that the Vue template uses, and so captures like a closure. */
  isLeftToTemplate({ messageId, at }: Diagnostic): boolean {
    const { ast, scopeManager } = this.code;
    if (!("templateBody" in ast) || (messageId !== "dropped" && messageId !== "droppedByException")) return false;
    const [start] = this.rangeOf(at);
    const topLevel = scopeManager?.acquire(ast, true);
    return (topLevel?.variables ?? []).some(
      ({ references }) =>
        references.some(({ identifier, from }) => identifier.range[0] === start && from.variableScope === topLevel) &&
        references.some((reference) => "vueUsedInTemplate" in reference),
    );
  }

  /** ESLint's offset minus TypeScript's near `offset`. Measured at an identifier, whose start both trees agree on. */
  #shiftAt(offset: number): number {
    const { tsNodeToESTreeNodeMap: twins } = this.services;
    const measure = (node: ts.Node): { shift: number } | undefined =>
      ts.isIdentifier(node) && twins.has(node)
        ? { shift: twins.get(node).range[0] - node.getStart(this.file) }
        : node.forEachChild(measure);
    const { statements } = this.file;
    const statement = statements.findLast((own) => own.getStart(this.file) <= offset) ?? statements[0];
    return ((statement && measure(statement)) ?? measure(this.file))?.shift ?? 0;
  }
}
