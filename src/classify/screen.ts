/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ITERATING, onFields, onReceiver } from "./consumer-links.js";
import { type Survey, constructing, leavesOf, survey } from "./survey.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  calleeOf,
  contains,
  isAccess,
  isFunctionLiteral,
  isLoop,
  isUnit,
  lastNameOf,
  receiverOf,
  rootOf,
  unitOf,
  unwrap,
  walk,
} from "./syntax.js";
import { hasTags, hasTagsWithin } from "./tags.js";
import { vocabularyOf } from "./vocabulary.js";

interface Verdict {
  /** It may make a tracked value, or be given one to own. */
  readonly mayOwn: boolean;
  /** It may consume, or give a second name to, a value that it does not own. */
  readonly mayObserve: boolean;
}

export type Screened = Verdict & { readonly unit: Unit };

const OPEN: Verdict = { mayOwn: true, mayObserve: true };

/** Inner functions come before the ones around them. With `passesAll`, none is left out. */
export function screenFile(classifier: Classifier, file: ts.SourceFile, { passesAll = false } = {}): Screened[] {
  if (file.isDeclarationFile) return [];
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const screened: Screened[] = [];
  const module = { unit: file, mayOwn: false, mayObserve: false };
  for (const { code, header } of sectionsOf(file.statements)) {
    const verdict = passesAll || isJavaScript || hasTagsWithin(code, file) ? OPEN : judge(classifier, code, header);
    if (!verdict.mayOwn && !verdict.mayObserve) continue;
    module.mayOwn ||= verdict.mayOwn && !isUnit(code);
    module.mayObserve ||= verdict.mayObserve;
    walk(code, (unit) => {
      if (isUnit(unit)) screened.push({ unit, ...verdict });
      return true;
    });
  }
  return [...screened.reverse(), module];
}

/** Whether a value in `node` can be owed for its type alone, without a call that is known to make one. */
export function tracksByType(classifier: Classifier, node: ts.Node): boolean {
  const { declared, results } = vocabularyOf(classifier);
  return declared.size > 0 || results.size > 0 || hasTags(node.getSourceFile());
}

/** Whether `call` may make a tracked value, or hand one to its callback. */
export function mayMake(classifier: Classifier, call: Call): boolean {
  const { makers } = vocabularyOf(classifier);
  const callee = calleeOf(call);
  const name = lastNameOf(callee);
  if (name === undefined || makers.has(name) || makers.has(constructing(name)) || tracksByType(classifier, call))
    return true;
  const binding = ts.isIdentifier(callee) ? classifier.scopes.bindingOf(callee) : undefined;
  const isLocal =
    binding !== undefined && (!ts.isSourceFile(unitOf(binding)) || (binding.flags & ts.NodeFlags.JavaScriptFile) !== 0);
  const isMaker = (argument: ts.Expression): boolean =>
    isFunctionLiteral(argument)
      ? survey(argument).mentions.some((mention) => makers.has(mention))
      : makers.has(lastNameOf(argument) ?? "");
  return isLocal || argumentsOf(call).some(isMaker);
}

/** The statements and class members that pass or fail as one, since a callback's types come from the code around it. */
function sectionsOf(statements: readonly ts.Statement[]): { code: ts.Node; header: readonly string[] }[] {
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
    const header = [statement.name?.text ?? "default"];
    const outside = [...(statement.modifiers?.filter(ts.isDecorator) ?? []), ...(statement.heritageClauses ?? [])];
    return [...outside.map((code) => ({ code, header: [] })), ...statement.members.map((code) => ({ code, header }))];
  });
}

function judge(classifier: Classifier, code: ts.Node, header: readonly string[]): Verdict {
  const { declared, results, makers } = vocabularyOf(classifier);
  const surveyed = survey(code);
  const mentionsAny = (names: ReadonlySet<string>): boolean =>
    names.size > 0 && (header.some((name) => names.has(name)) || surveyed.mentions.some((name) => names.has(name)));
  if (mentionsAny(declared)) return OPEN;
  return { mayOwn: mentionsAny(results) || mentionsAny(makers), mayObserve: mayConsume(classifier, surveyed) };
}

function mayConsume(classifier: Classifier, { calls, iterated, disposed }: Survey): boolean {
  const { types, holdings } = classifier;
  const { consumers, untypedConsumers, library } = vocabularyOf(classifier);
  const isTracked = (operand: ts.Expression): boolean =>
    mayBeSeenAgain(classifier, operand) &&
    holdings.of(types.of(operand)).some(({ kind }) => kind.discipline !== "mustUse");
  // `response.body.cancel()` consumes the response.
  const isTrackedReceiver = (receiver: ts.Expression): boolean =>
    isTracked(receiver) ||
    (isAccess(receiver) && receiver.expression.kind !== ts.SyntaxKind.ThisKeyword && isTracked(receiver.expression));
  const isTrackedName = (operand: ts.Expression): boolean =>
    !ts.isCallExpression(unwrap(operand)) && isTracked(operand);
  if (disposed.some(isTrackedName) || (consumers.has(ITERATING) && iterated.some(isTrackedName))) return true;
  return calls.some(({ name, call }) => {
    const receiver = receiverOf(call);
    if (receiver?.kind === ts.SyntaxKind.ThisKeyword) {
      if (consumers.has(onFields(name)) && calls.some((other) => isOnField(other.call, library))) return true;
    } else if (receiver && consumers.has(onReceiver(name)) && isTrackedReceiver(unwrap(receiver))) return true;
    if (untypedConsumers.has(name)) return argumentsOf(call).some((argument) => mayBeSeenAgain(classifier, argument));
    return consumers.has(name) && argumentsOf(call).flatMap(leavesOf).some(isTracked);
  });
}

/** Whether `call` is made on, or given, a field of `this` with one of these names. */
function isOnField(call: Call, names: ReadonlySet<string>): boolean {
  return [receiverOf(call) ?? [], ...argumentsOf(call)].flat().some((operand) => {
    const field = unwrap(operand);
    return isAccess(field) && rootOf(field).kind === ts.SyntaxKind.ThisKeyword && names.has(lastNameOf(field) ?? "");
  });
}

/** A value that is named once, by a variable that is declared right there, cannot be used twice. */
function mayBeSeenAgain({ scopes }: Classifier, operand: ts.Expression): boolean {
  const root = rootOf(operand);
  const isThis = root.kind === ts.SyntaxKind.ThisKeyword;
  const binding = ts.isIdentifier(root) ? scopes.bindingOf(root) : undefined;
  if (!isThis && (!binding || binding.getSourceFile() !== root.getSourceFile() || ts.isFunctionDeclaration(binding)))
    return false;
  const repeater = ts.findAncestor(root, (outer) => isLoop(outer) || isUnit(outer)) ?? root.getSourceFile();
  if (binding ? !contains(repeater, binding) : isLoop(repeater) || isFunctionLiteral(repeater)) return true;
  const source =
    binding && ts.isVariableDeclaration(binding) && binding.initializer ? unwrap(binding.initializer) : undefined;
  if (source && (ts.isIdentifier(source) || isAccess(source))) return true;

  // Counting words in the text may count a comment too, which only costs a question.
  const name = (isAccess(unwrap(operand)) ? lastNameOf(unwrap(operand)) : undefined) ?? root.getText();
  const isOwnName = binding !== undefined && name === root.getText();
  return root.getSourceFile().text.slice(repeater.pos, repeater.end).split(name, 4).length > (isOwnName ? 3 : 2);
}
