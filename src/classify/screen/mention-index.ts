/** Declarations, by the names of the types that are written in them. Few of those names are ever looked up. */
import ts from "typescript";
import { record } from "../lists.js";
import { memoize } from "../memo.js";
import { outermostNamesIn, referenceIn } from "./type-names.js";

export class MentionIndex<Entry> {
  readonly byType = new Map<string, Entry[]>();
  #entry: Entry | undefined;
  #body: ts.Node | undefined;

  /** Lists `entry` under each type that is named in `part`, outside any body. */
  add(part: ts.Node, entry: Entry): void {
    this.#entry = entry;
    this.#body = part.kind === ts.SyntaxKind.ArrowFunction ? (part as ts.ArrowFunction).body : undefined;
    this.#read(part);
  }

  readonly #read = (node: ts.Node): void => {
    if (node.kind < ts.SyntaxKind.FirstNode || node === this.#body || WITHOUT_TYPES.has(node.kind)) return;
    const type = referenceIn(node);
    if (type !== undefined) record(this.byType, type, this.#entry as Entry);
    node.forEachChild(this.#read);
  };
}

const WITHOUT_TYPES = new Set([
  ts.SyntaxKind.Block,
  ts.SyntaxKind.Decorator,
  ts.SyntaxKind.QualifiedName,
  ts.SyntaxKind.PropertyAccessExpression,
]);

export function typeNamesIn(type: ts.TypeNode): string[] {
  const index = new MentionIndex<ts.Node>();
  index.add(type, type);
  return [...index.byType.keys()];
}

/** Whether what `declaration` names is of the type `name`, or a subtype, and not of something built from it. */
export function isOfType(declaration: ts.Node, name: string): boolean {
  return ownTypesOf(declaration).includes(name);
}

/** Remembered, since a union is asked about once for each of its members. */
const ownTypesOf = memoize((declaration: ts.Node): readonly string[] => {
  const { type, parameters, heritageClauses } = declaration as Partial<ts.MethodSignature> &
    Partial<ts.InterfaceDeclaration>;
  if (heritageClauses) return heritageClauses.flatMap(({ types }) => types.flatMap(outermostNamesIn));
  return type && !parameters ? outermostNamesIn(type) : [];
});
