/** Tells, without the checker, which names a piece of code mentions and which calls it makes. */
import ts from "typescript";
import { namesDeclaredBy } from "../declared-names.js";
import { memoize } from "../memo.js";
import { DISPOSAL, ITERATION, THIS, UNIT, occurrencesIn, occurrencesWithin } from "../occurrences.js";
import { type Call, isCalled, wrapped } from "../syntax.js";

/** Whether the types in `code` can come from `name`. Its local variables add nothing to those. */
export function isMentionedIn(code: ts.Node, name: string): boolean {
  return isMention(name, occurrencesWithin(name, code));
}

export const namesMentionedIn = memoize((code: ts.Node): readonly string[] => {
  const names: string[] = [];
  occurrencesIn(code).forEach((occurrences, name) => {
    if (isMention(name, occurrences)) names.push(name);
  });
  return names;
});

/** What stands for a form of syntax, and has no type. */
const FORMS = new Set([THIS, UNIT, ITERATION, DISPOSAL]);

function isMention(name: string, occurrences: readonly ts.Node[]): boolean {
  if (FORMS.has(name)) return false;
  const roles = occurrences.map(roleOf);
  if (roles.includes("member")) return true;
  const variable = occurrences[roles.indexOf("variable")];
  // A local in one block may share its name with an import that another block uses.
  return variable !== undefined && (!roles.includes("local") || topLevelNames(variable.getSourceFile()).has(name));
}

/** A `member` is anything that no local can stand for. A `local` is the declaration of one. */
function roleOf(occurrence: ts.Node): "member" | "variable" | "local" | undefined {
  if (!ts.isMemberName(occurrence)) return "member";
  const { kind, name } = occurrence.parent as ts.NamedDeclaration;
  if (NAMING_MEMBERS.has(kind)) return "member";
  if (name !== occurrence || kind === ts.SyntaxKind.ShorthandPropertyAssignment) return "variable";
  if (kind === ts.SyntaxKind.PropertyAccessExpression) return "member";
  return LOCAL_DECLARATIONS.has(kind) ? "local" : undefined;
}

const NAMING_MEMBERS = new Set([ts.SyntaxKind.TypeQuery, ts.SyntaxKind.BindingElement, ts.SyntaxKind.QualifiedName]);

const LOCAL_DECLARATIONS = new Set([
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.Parameter,
  ts.SyntaxKind.TypeParameter,
]);

const topLevelNames = memoize((file: ts.SourceFile): ReadonlySet<string> => new Set(namesDeclaredBy(file)));

/** The calls whose callee is one of the `occurrences` of `name`, or else what those iterate, or bind with `using`. */
export function sitesAmong(name: string, occurrences: readonly ts.Node[]): readonly ts.Expression[] {
  if (name === ITERATION) return occurrences.flatMap((form) => (form as ts.YieldExpression).expression ?? []);
  if (name !== DISPOSAL) return callsAmong(occurrences);
  const declarations = occurrences.flatMap((list) => (list as ts.VariableDeclarationList).declarations);
  return declarations.flatMap(({ initializer }) => initializer ?? []);
}

const callsAmong = memoize((names: readonly ts.Node[]) => names.map(callNamedAt).filter((call) => call !== undefined));

export function namesCalledIn(code: ts.Node): string[] {
  return [...occurrencesIn(code)].flatMap(([name, occurrences]) =>
    !FORMS.has(name) && occurrences.some(callNamedAt) ? name : [],
  );
}

function callNamedAt(name: ts.Node): Call | undefined {
  const { parent } = name;
  const callee = ts.isPropertyAccessExpression(parent) && parent.name === name ? parent : name;
  return isCalled(callee) ? (wrapped(callee).parent as Call) : undefined;
}
