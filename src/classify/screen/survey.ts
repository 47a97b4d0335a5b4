/** Lists, without the checker, the names that a piece of code mentions and the places where it might consume a value. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import { namesDeclaredBy } from "../declared-names.js";
import { memoize } from "../memo.js";
import {
  type Call,
  UNIT_KINDS,
  type Unit,
  calleeOf,
  isAccess,
  isUnit,
  lastNameOf,
  memberOf,
  textOfName,
} from "../syntax.js";
import { memberPickedBy } from "./type-names.js";
import { walk } from "../walk.js";

/** Mentioned by code that can reach a member without naming it, as `handlers[key]()` does. */
export const UNNAMED = "<unnamed>";
/** Mentioned by code that declares a dispose method. */
export const DISPOSE = "<dispose>";

export const constructing = (name: string): string => `new ${name}`;

/** The inverse of `constructing`. */
export function classBuiltBy(name: string): string | undefined {
  const prefix = constructing("");
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}

export interface Survey {
  /** The names whose types the code's own types can come from. Its local variables add nothing to those. */
  readonly mentions: readonly string[];
  readonly calls: readonly { readonly name: string; readonly call: Call }[];
  /** What `for…of`, a spread or `yield*` iterates. */
  readonly iterated: readonly ts.Expression[];
  /** What `using` binds. */
  readonly disposed: readonly ts.Expression[];
  /** The variables that are the value of a property in a literal. */
  readonly propertyValues: readonly ts.MemberName[];
  /** Outer ones first. */
  readonly units: readonly Unit[];
}

/** A survey under way. */
interface Tally {
  readonly mentions: Set<string>;
  readonly variables: Set<string>;
  readonly locals: Set<string>;
  readonly calls: Survey["calls"][number][];
  readonly iterated: ts.Expression[];
  readonly disposed: ts.Expression[];
  readonly propertyValues: ts.MemberName[];
  readonly units: Unit[];
}

export const survey = memoize((root: ts.Node): Survey => {
  const tally: Tally = {
    mentions: new Set(),
    variables: new Set(),
    locals: new Set(),
    calls: [],
    iterated: [],
    disposed: [],
    propertyValues: [],
    units: [],
  };
  walk(root, (node) => {
    NOTES.get(node.kind)?.(tally, node as never);
    return true;
  });

  const { mentions, variables, locals, calls, iterated, disposed, propertyValues, units } = tally;
  // A local in one block may share its name with an import that another block uses.
  const shared = topLevelNames(root.getSourceFile());
  variables.forEach((name) => {
    if (!locals.has(name) || shared.has(name)) mentions.add(name);
  });
  return { mentions: [...mentions], calls, iterated, disposed, propertyValues, units };
});

const NOTES = new Map<ts.SyntaxKind, (tally: Tally, node: never) => void>([
  [ts.SyntaxKind.Identifier, noteName],
  [ts.SyntaxKind.PrivateIdentifier, noteName],
  [ts.SyntaxKind.CallExpression, noteCall],
  [ts.SyntaxKind.TaggedTemplateExpression, noteCall],
  [ts.SyntaxKind.NewExpression, noteConstruction],
  [ts.SyntaxKind.ForOfStatement, noteIteration],
  [ts.SyntaxKind.SpreadElement, noteIteration],
  [ts.SyntaxKind.YieldExpression, noteYield],
  [ts.SyntaxKind.VariableDeclarationList, noteUsing],
  [ts.SyntaxKind.ComputedPropertyName, noteComputedName],
  [ts.SyntaxKind.ElementAccessExpression, notingMember(memberOf)],
  [ts.SyntaxKind.IndexedAccessType, notingMember(memberPickedBy)],
  [ts.SyntaxKind.LiteralType, notingMember(({ literal }: ts.LiteralTypeNode) => textOfName(literal))],
  ...[...UNIT_KINDS].map((kind) => [kind, noteUnit] as const),
]);

function noteName({ mentions, variables, locals, propertyValues }: Tally, node: ts.MemberName): void {
  const { parent, text } = node;
  const { kind, name } = parent as ts.NamedDeclaration;
  if (kind === ts.SyntaxKind.PropertyAccessExpression) (name === node ? mentions : variables).add(text);
  else if (kind === ts.SyntaxKind.TypeQuery) mentions.add(text).add(constructing(text));
  else if (kind === ts.SyntaxKind.BindingElement || kind === ts.SyntaxKind.QualifiedName) mentions.add(text);
  else if (
    kind === ts.SyntaxKind.ShorthandPropertyAssignment ||
    (kind === ts.SyntaxKind.PropertyAssignment && name !== node)
  ) {
    variables.add(text);
    propertyValues.push(node);
  } else if (name !== node) variables.add(text);
  else if (LOCAL_DECLARATIONS.has(kind)) locals.add(text);
}

const LOCAL_DECLARATIONS = new Set([
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.Parameter,
  ts.SyntaxKind.TypeParameter,
]);

function noteCall({ calls, mentions }: Tally, call: Call): void {
  const callee = calleeOf(call);
  const name = lastNameOf(callee);
  if (name !== undefined) calls.push({ name, call });
  else if (isAccess(callee)) mentions.add(UNNAMED);
}

function noteConstruction(tally: Tally, call: ts.NewExpression): void {
  noteCall(tally, call);
  const name = lastNameOf(calleeOf(call)) ?? ts.findAncestor(call, ts.isClassLike)?.name?.text;
  tally.mentions.add(constructing(name ?? ""));
}

function noteIteration({ iterated }: Tally, { expression }: ts.ForOfStatement | ts.SpreadElement): void {
  iterated.push(expression);
}

function noteYield({ iterated }: Tally, { asteriskToken, expression }: ts.YieldExpression): void {
  if (asteriskToken && expression) iterated.push(expression);
}

function noteUsing({ disposed }: Tally, { flags, declarations }: ts.VariableDeclarationList): void {
  if (flags & ts.NodeFlags.Using) disposed.push(...declarations.flatMap(({ initializer }) => initializer ?? []));
}

function noteComputedName({ mentions }: Tally, name: ts.ComputedPropertyName): void {
  if (isDisposeName(name)) mentions.add(DISPOSE);
}

function notingMember<N>(memberIn: (node: N) => string | undefined): (tally: Tally, node: N) => void {
  return ({ mentions }, node) => {
    const name = memberIn(node);
    if (name !== undefined) mentions.add(name);
  };
}

function noteUnit({ units }: Tally, node: ts.Node): void {
  if (isUnit(node)) units.push(node);
}

export function isDisposeName(name: ts.Node): boolean {
  return conventions.disposeMembers.has(textOfName(name) ?? "");
}

const topLevelNames = memoize((file: ts.SourceFile): ReadonlySet<string> => new Set(namesDeclaredBy(file)));
