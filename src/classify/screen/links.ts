/**
 * Links between names: "if `Span` may be tracked, so may `startSpan`".
 * Names are not resolved, so two declarations that share one are confused. That can only add work, never lose a report.
 */
import ts from "typescript";
import { lastNameOf, textOfName, unwrap } from "../syntax.js";
import { DEFAULT, rightmost } from "./type-names.js";

export interface Links {
  get(source: string): readonly string[] | undefined;
}

export type LinkTable = Map<string, string[]>;

export interface Linkage<L extends Links = Links> {
  /** From a type's name to the names whose annotations mention it. */
  readonly typing: L;
  /** The part of `typing` where the name is of that very type, or a subtype, and not of something built from it. */
  readonly being: L;
  /** From a name to the others that it is imported, exported, inherited or declared under. */
  readonly aliases: L;
}

export function link<T>(table: Map<string, T[]>, source: string, targets: readonly T[]): void {
  const known = table.get(source);
  if (known) known.push(...targets);
  else table.set(source, targets.slice());
}

export function merged<T>(tables: readonly ReadonlyMap<string, readonly T[]>[]): Map<string, T[]> {
  const all = new Map<string, T[]>();
  const add = (targets: readonly T[], source: string): void => {
    link(all, source, targets);
  };
  for (const table of tables) table.forEach(add);
  return all;
}

export function either(first: Links, second: Links): Links {
  return {
    get: (source) => {
      const some = first.get(source);
      const more = second.get(source);
      return some && more ? some.concat(more) : (some ?? more);
    },
  };
}

/** Notes the other name, if any, that an import, an export or a destructuring gives to something. */
export function linkRenaming(aliases: LinkTable, node: ts.Node): void {
  const original = originalOf(node);
  if (original === undefined) return;
  const name = ts.isExportAssignment(node) ? DEFAULT : rightmost((node as ts.ImportClause).name);
  if (name !== undefined) link(aliases, original, [name]);
}

function originalOf(node: ts.Node): string | undefined {
  const { kind, propertyName } = node as ts.Node & { readonly propertyName?: ts.Node };
  if (propertyName) return textOfName(propertyName);
  if (kind === ts.SyntaxKind.ImportClause) return DEFAULT;
  if (kind === ts.SyntaxKind.ExportAssignment) return lastNameOf(unwrap((node as ts.ExportAssignment).expression));
  if (kind !== ts.SyntaxKind.ImportEqualsDeclaration) return undefined;
  return rightmost((node as ts.ImportEqualsDeclaration).moduleReference) ?? DEFAULT;
}
