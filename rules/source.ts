/** Maps TypeScript's nodes to positions in the file that ESLint is linting. */
import type { ParserServicesWithTypeInformation, TSESLint, TSESTree } from "@typescript-eslint/utils";
import ts from "typescript";
import { someNode } from "../src/classify/walk.js";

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

  rangeOf(node: ts.Node): TSESTree.Range {
    return this.rangeNear(node, { pos: node.getStart(this.file), end: node.end });
  }

  /** A range of TypeScript's text in or beside `node`. In a `.vue` file, TypeScript sees only the script. */
  rangeNear(node: ts.Node, { pos, end }: ts.ReadonlyTextRange): TSESTree.Range {
    const shift = this.#isWholeFile ? 0 : this.#shiftAt(node);
    return [pos + shift, end + shift];
  }

  locate([start, end]: TSESTree.Range): TSESTree.SourceLocation {
    return { start: this.code.getLocFromIndex(start), end: this.code.getLocFromIndex(end) };
  }

  locationOf(node: ts.Node): TSESTree.SourceLocation {
    return this.locate(this.rangeOf(node));
  }

  lineOf(node: ts.Node): number {
    return this.locationOf(node).start.line;
  }

  /** Both trees agree on where an identifier starts, which they do not for every node. */
  #shiftAt(node: ts.Node): number {
    let shift = 0;
    const measure = (candidate: ts.Node): boolean => {
      const { tsNodeToESTreeNodeMap: twins } = this.services;
      if (!ts.isIdentifier(candidate) || !twins.has(candidate)) return false;
      shift = twins.get(candidate).range[0] - candidate.getStart(this.file);
      return true;
    };
    ts.findAncestor(node, (outer) => someNode(outer, measure));
    return shift;
  }
}
