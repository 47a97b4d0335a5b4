/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ITERATING, consumingArgument, consumingReceiver } from "./name-links.js";
import { type Survey, leavesOf, survey } from "./survey.js";
import {
  type Unit,
  argumentsOf,
  calleeOf,
  contains,
  isAccess,
  isLoop,
  isUnit,
  lastNameOf,
  receiverOf,
  rootOf,
  unwrap,
  walk,
} from "./syntax.js";
import { hasTagsWithin } from "./tags.js";
import { type Vocabulary, vocabularyOf } from "./vocabulary.js";

export interface Screened {
  readonly unit: Unit;
  readonly mayOwe: boolean;
  readonly mayReuse: boolean;
}

type Verdict = Omit<Screened, "unit">;

/** Inner functions come before the ones around them. With `passesAll`, none is left out. */
export function screenFile(classifier: Classifier, file: ts.SourceFile, { passesAll = false } = {}): Screened[] {
  if (file.isDeclarationFile) return [];
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const screened: Screened[] = [];
  const module = { unit: file, mayOwe: false, mayReuse: false };
  for (const { code, header } of sectionsOf(file.statements)) {
    const isOpen = passesAll || isJavaScript || hasTagsWithin(code, file);
    const verdict = isOpen ? { mayOwe: true, mayReuse: true } : judge(classifier, survey([code, ...header], file));
    if (!verdict.mayOwe && !verdict.mayReuse) continue;
    module.mayOwe ||= verdict.mayOwe && !isUnit(code);
    module.mayReuse ||= verdict.mayReuse;
    walk(code, (unit) => {
      if (isUnit(unit)) screened.push({ unit, ...verdict });
      return true;
    });
  }
  return [...screened.reverse(), module];
}

/** The statements and class members that pass or fail as one. A callback's types come from the code around it. */
function sectionsOf(statements: readonly ts.Statement[]): { code: ts.Node; header: readonly ts.Node[] }[] {
  return statements.flatMap((statement) => {
    if (
      ts.isImportDeclaration(statement) ||
      ts.isInterfaceDeclaration(statement) ||
      ts.isTypeAliasDeclaration(statement)
    )
      return [];
    if (ts.isModuleDeclaration(statement) && statement.body && ts.isModuleBlock(statement.body))
      return sectionsOf(statement.body.statements);
    if (!ts.isClassDeclaration(statement)) return { code: statement, header: [] };
    // A class's own name stands for the type of `this`.
    const header = [
      ...(statement.heritageClauses ?? []),
      ...(statement.typeParameters ?? []),
      ...(statement.name ? [statement.name] : []),
    ];
    const outside = [...(statement.modifiers?.filter(ts.isDecorator) ?? []), ...(statement.heritageClauses ?? [])];
    return [...outside.map((code) => ({ code, header: [] })), ...statement.members.map((code) => ({ code, header }))];
  });
}

function judge(classifier: Classifier, code: Survey): Verdict {
  const vocabulary = vocabularyOf(classifier);
  const mentions = [...code.mentions];
  const mayOwn = mentions.some((name) => vocabulary.owned.has(name));
  return {
    mayOwe: mayOwn || mentions.some((name) => vocabulary.results.has(name)),
    mayReuse: mayOwn || mayConsume(classifier, vocabulary, code),
  };
}

function mayConsume(classifier: Classifier, { consuming, consumingUntyped }: Vocabulary, code: Survey): boolean {
  const { checker, holdings } = classifier;
  const isTracked = (operand: ts.Expression): boolean =>
    mayBeSeenAgain(classifier, operand, code) &&
    holdings.of(checker.getTypeAtLocation(operand)).some(({ kind }) => kind.discipline !== "mustUse");
  if (consuming.has(ITERATING) && code.iterated.some((operand) => !ts.isCallExpression(operand) && isTracked(operand)))
    return true;
  return code.calls.some((call) => {
    const [name = "", receiver] = [lastNameOf(calleeOf(call)), receiverOf(call)];
    if (receiver && consuming.has(consumingReceiver(name))) {
      const inner = unwrap(receiver);
      // `response.body.cancel()` consumes the response.
      if (isTracked(receiver) || (isAccess(inner) && isTracked(inner.expression))) return true;
    }
    if (!consuming.has(consumingArgument(name))) return false;
    const leaves = argumentsOf(call).flatMap(leavesOf);
    return consumingUntyped.has(consumingArgument(name))
      ? leaves.some((leaf) => mayBeSeenAgain(classifier, leaf, code))
      : leaves.some(isTracked);
  });
}

/** A value that is named once, by a variable that is declared right there, cannot be used twice. */
function mayBeSeenAgain({ scopes }: Classifier, operand: ts.Expression, { counts }: Survey): boolean {
  const root = rootOf(operand);
  if (!ts.isIdentifier(root)) return root.kind === ts.SyntaxKind.ThisKeyword || ts.isAwaitExpression(root);
  const binding = scopes.bindingOf(root);
  if (!binding || binding.getSourceFile() !== root.getSourceFile() || ts.isFunctionDeclaration(binding)) return false;
  const repeater = ts.findAncestor(root, (outer) => isLoop(outer) || isUnit(outer));
  const isDeclaredHere = repeater !== undefined && contains(repeater, binding);
  const isSecondName =
    ts.isVariableDeclaration(binding) &&
    binding.initializer !== undefined &&
    ts.isIdentifier(unwrap(binding.initializer));
  return !isDeclaredHere || isSecondName || (counts.get(root.text) ?? 0) > 2;
}
