/** A file that is to be rewritten, and what the compiler knows of its names and types. */
import { AccessKind, getAccessKind, isObjectType, isTypeReference } from "ts-api-utils";
import ts from "typescript";
import type { Edit } from "../edits.js";
import { isInside, nodesIn } from "./syntax.js";

/** Gives the edits for each way in which it applies at `node`, which is mostly none. */
export type Rewrite = (node: ts.Node, source: Source) => Edit[][];

export class Source {
  readonly checker: ts.TypeChecker;
  readonly isJavaScript: boolean;
  /** Every name in the file, whatever it names. */
  readonly names: readonly ts.MemberName[];
  private readonly declarations = new Map<ts.Node, ts.Declaration>();
  private readonly uses = new Map<ts.Node, ts.MemberName[]>();

  constructor(
    private readonly program: ts.Program,
    readonly file: ts.SourceFile,
  ) {
    this.checker = program.getTypeChecker();
    this.isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
    this.names = nodesIn(file).filter(ts.isMemberName);
    for (const name of this.names) {
      const symbol = this.symbolOf(name);
      const declaration = symbol?.valueDeclaration ?? symbol?.declarations?.[0];
      if (declaration?.getSourceFile() !== file) continue;
      this.declarations.set(name, declaration);
      if (ts.getNameOfDeclaration(declaration) !== name)
        this.uses.set(declaration, [...this.usesOf(declaration), name]);
    }
  }

  /** Only if that is in this file. */
  declarationOf(name: ts.Node): ts.Declaration | undefined {
    return this.declarations.get(name);
  }

  usesOf(declaration: ts.Node): readonly ts.MemberName[] {
    return this.uses.get(declaration) ?? [];
  }

  /** Whether it is a variable or a parameter that keeps its first value. */
  isFixed(declaration: ts.Node): declaration is ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement {
    const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    if (ts.isVariableDeclaration(root)) return (root.parent.flags & ts.NodeFlags.Constant) !== 0;
    return ts.isParameter(root) && this.usesOf(declaration).every((use) => !(getAccessKind(use) & AccessKind.Write));
  }

  /** Whether these adjacent statements can have a scope to themselves: nothing outside names what they declare. */
  isSelfContained(statements: readonly ts.Statement[]): boolean {
    const [first, last] = [statements[0], statements.at(-1)];
    return statements
      .flatMap((statement) => nodesIn(statement, ts.isExpression))
      .every((node) => this.usesOf(node).every((use) => first && isInside(use, first, last)));
  }

  /** The type that `node` has there, as an annotation. */
  annotationOf(node: ts.Node): string {
    const flags: ts.TypeFormatFlags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseFullyQualifiedType;
    return `: ${this.checker.typeToString(this.checker.getTypeAtLocation(node), node, flags)}`;
  }

  /** Whether the type is marked, or has a marked type anywhere inside it. */
  holdsMarkedType(root: ts.Type): boolean {
    const types = new Set([root]);
    for (const type of types) {
      // A generic type can unfold for ever, so one that is too large to search counts as marked.
      if (types.size > 500 || isMarked(type)) return true;
      for (const part of this.partsOf(type)) types.add(part);
    }
    return false;
  }

  private partsOf(type: ts.Type): readonly ts.Type[] {
    if (type.isUnionOrIntersection()) return [...type.types, ...(type.aliasTypeArguments ?? [])];
    if (!isObjectType(type)) return [type.getConstraint() ?? type];
    const isOwn = ({ valueDeclaration }: ts.Symbol) => {
      const file = valueDeclaration?.getSourceFile();
      return (
        !file || !(this.program.isSourceFileDefaultLibrary(file) || this.program.isSourceFileFromExternalLibrary(file))
      );
    };
    return [
      ...(type.aliasTypeArguments ?? []),
      ...(isTypeReference(type) ? [type.target, ...this.checker.getTypeArguments(type)] : []),
      ...(type.getBaseTypes() ?? []),
      ...this.checker.getIndexInfosOfType(type).map((index) => index.type),
      ...type.getProperties().flatMap((property) => (isOwn(property) ? this.checker.getTypeOfSymbol(property) : [])),
    ];
  }

  private symbolOf(name: ts.MemberName): ts.Symbol | undefined {
    const { parent } = name;
    if (ts.isExportSpecifier(parent)) return this.checker.getExportSpecifierLocalTargetSymbol(parent);
    if (ts.isShorthandPropertyAssignment(parent) && parent.name === name)
      return this.checker.getShorthandAssignmentValueSymbol(parent);
    return this.checker.getSymbolAtLocation(name);
  }
}

/** By a tag of its own, by a method that consumes it, or by being a project's own `Linear<T>`. */
function isMarked(type: ts.Type): boolean {
  const hasTag = (symbol: ts.Symbol, tag: RegExp) => symbol.getJsDocTags().some(({ name }) => tag.test(name));
  return (
    [type.aliasSymbol, type.getSymbol()].some(
      (it) => it && (it.name === "Linear" || hasTag(it, /^(?:linear|affine|mustUse)$/i)),
    ) || type.getProperties().some((member) => hasTag(member, /^consumes$/i))
  );
}
