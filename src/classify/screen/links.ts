/**
 * Links between names: "if `Span` may be tracked, so may `startSpan`".
 * Names are not resolved, so two declarations that share one are confused. That can only add work, never lose a report.
 */
import ts from "typescript";
import { constructing } from "./survey.js";
import { lastNameOf, unwrap } from "../syntax.js";
import { DEFAULT, outermostNamesIn, rightmost, typeNamesIn } from "./type-names.js";

export type Links = ReadonlyMap<string, readonly string[]>;

export function link(links: Map<string, string[]>, source: string, names: readonly string[]): void {
  const known = links.get(source);
  if (known) for (const name of names) known.push(name);
  else links.set(source, names.slice());
}

export interface LinkTables {
  /** From a type's name to the names whose annotations mention it. */
  readonly typing: Links;
  /** The part of `typing` where the name is of that very type, or a subtype, and not of something built from it. */
  readonly being: Links;
  /** From a name to the others that it is imported, exported, inherited or declared under. */
  readonly aliases: Links;
}

/** The names that some link starts from. */
export function sourcesIn({ typing, being, aliases }: LinkTables): string[] {
  return [...typing.keys(), ...being.keys(), ...aliases.keys()];
}

/** Reads the parts of declarations that are the same in code and in typings. */
export class Linker implements LinkTables {
  readonly typing = new Map<string, string[]>();
  readonly being = new Map<string, string[]>();
  readonly aliases = new Map<string, string[]>();

  readTypesIn(part: ts.Node | undefined, names: readonly string[]): void {
    if (part && part.kind >= ts.SyntaxKind.FirstNode)
      for (const source of typeNamesIn(part)) link(this.typing, source, names);
  }

  /** What a variable, a property or an alias is. A function is not what it returns. */
  readIdentity(declaration: ts.Node, names: readonly string[]): void {
    const { type, parameters } = declaration as Partial<ts.SignatureDeclaration>;
    if (type && type.kind >= ts.SyntaxKind.FirstNode && !parameters)
      for (const source of outermostNamesIn(type)) link(this.being, source, names);
  }

  readHeader(owner: ts.InterfaceDeclaration | ts.ClassLikeDeclaration, names: readonly string[]): void {
    for (const parameter of owner.typeParameters ?? []) this.readTypesIn(parameter, names);
    for (const { types } of owner.heritageClauses ?? [])
      for (const base of types) this.#readBase(base, names, ts.isClassLike(owner));
  }

  #readBase(base: ts.ExpressionWithTypeArguments, names: readonly string[], isOfClass: boolean): void {
    this.readTypesIn(base, names);
    for (const name of outermostNamesIn(base)) {
      link(this.being, name, names);
      if (isOfClass) link(this.aliases, constructing(name), names.map(constructing));
    }
    const mixin = ts.isCallExpression(base.expression) ? lastNameOf(base.expression.expression) : undefined;
    if (mixin !== undefined) link(this.aliases, mixin, names.map(constructing));
  }
}

/** The name that an import or an export gives to something, and the one that it had, if they may differ. */
export function renamingIn(node: ts.Node): { readonly original: string; readonly name: string } | undefined {
  const { kind } = node;
  if (kind === ts.SyntaxKind.ImportSpecifier || kind === ts.SyntaxKind.ExportSpecifier) {
    const { propertyName, name } = node as ts.ExportSpecifier;
    return propertyName && { original: propertyName.text, name: name.text };
  }
  if (kind === ts.SyntaxKind.ImportClause) {
    const { name } = node as ts.ImportClause;
    return name && { original: DEFAULT, name: name.text };
  }
  if (kind === ts.SyntaxKind.ImportEqualsDeclaration) {
    const { moduleReference, name } = node as ts.ImportEqualsDeclaration;
    return { original: rightmost(moduleReference) ?? DEFAULT, name: name.text };
  }
  const original =
    kind === ts.SyntaxKind.ExportAssignment ? lastNameOf(unwrap((node as ts.ExportAssignment).expression)) : undefined;
  return original === undefined ? undefined : { original, name: DEFAULT };
}
