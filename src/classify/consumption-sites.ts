/** Finds the variables and fields that a piece of code may consume and then go on to use, asking the checker last. */
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { ITERATING, onFields, onReceiver } from "./consumer-links.js";
import { type Survey, leavesOf, survey } from "./survey.js";
import {
  argumentsOf,
  contains,
  fieldsOf,
  isAccess,
  isFunctionLiteral,
  isLoop,
  isUnit,
  lastNameOf,
  nameOf,
  receiverOf,
  rootOf,
  unwrap,
} from "./syntax.js";
import { vocabularyOf } from "./vocabulary.js";

/** The operands that may be a consumed library value afterwards. */
export function consumedOperands(classifier: Classifier, { calls, iterated, disposed }: Survey): ts.Expression[] {
  const { types, holdings, scopes } = classifier;
  const { consumers, untypedConsumers, library } = vocabularyOf(classifier);
  const isName = (operand: ts.Expression): boolean => !ts.isCallExpression(unwrap(operand));
  const typed = [...disposed, ...(consumers.has(ITERATING) ? iterated : [])].filter(isName);
  const certain: ts.Expression[] = [];
  let mayConsumeFields = false;

  for (const { name, call } of calls) {
    const written = receiverOf(call);
    const receiver = written && unwrap(written);
    if (receiver?.kind === ts.SyntaxKind.ThisKeyword) mayConsumeFields ||= consumers.has(onFields(name));
    else if (receiver && consumers.has(onReceiver(name))) {
      // `response.body.cancel()` consumes the response.
      const isPart = isAccess(receiver) && receiver.expression.kind !== ts.SyntaxKind.ThisKeyword;
      typed.push(receiver, ...(isPart ? [receiver.expression] : []));
    }
    if (untypedConsumers.has(name))
      certain.push(...argumentsOf(call).filter((argument) => mayBeSeenAgain(classifier, argument)));
    if (!consumers.has(name)) continue;
    for (const argument of argumentsOf(call)) {
      const value = scopes.definitionOf(argument);
      const isLiteralElsewhere =
        value !== argument && (ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value));
      typed.push(...leavesOf(argument), ...(isLiteralElsewhere ? leavesOf(value) : []));
    }
  }

  const isLibraryField = (operand: ts.Expression): boolean =>
    isAccess(operand) && rootOf(operand).kind === ts.SyntaxKind.ThisKeyword && library.has(lastNameOf(operand) ?? "");
  const operands = mayConsumeFields
    ? calls.flatMap(({ call }) => [receiverOf(call) ?? [], ...argumentsOf(call)].flat())
    : [];
  const isTracked = (operand: ts.Expression): boolean =>
    holdings.of(types.of(operand)).some(({ kind }) => kind.discipline !== "mustUse");
  return [
    ...certain,
    ...operands.map(unwrap).filter(isLibraryField),
    ...typed.filter((operand) => mayBeSeenAgain(classifier, operand) && isTracked(operand)),
  ];
}

/** The fields that a member may consume, and then use, through other methods and without naming them. */
export function fieldsConsumedByMethods(classifier: Classifier, member: ts.Node): string[] {
  const { consumers, declared, library } = vocabularyOf(classifier);
  const methods = survey(member).calls.filter(({ call }) => receiverOf(call)?.kind === ts.SyntaxKind.ThisKeyword);
  if (methods.length < 2) return [];
  const mayConsume = methods.some(({ name }) => consumers.has(onFields(name)));
  const names = fieldsOf(member.parent).flatMap((field) => nameOf(field) ?? []);
  return names.filter((name) => declared.has(name) || (mayConsume && library.has(name)));
}

/** The word by which a sighting of the same value is recognised: a variable's name, or a field's. */
export function wordFor(operand: ts.Expression): string {
  let link = unwrap(operand);
  while ((isAccess(link) || ts.isCallExpression(link)) && link.expression.kind !== ts.SyntaxKind.ThisKeyword)
    link = unwrap(link.expression);
  return lastNameOf(link) ?? "";
}

/** Whether anything that runs after `operand` can reach its value. It reads the text, so a comment may cost a question. */
function mayBeSeenAgain({ scopes }: Classifier, operand: ts.Expression): boolean {
  const root = rootOf(operand);
  const file = root.getSourceFile();
  const binding = ts.isIdentifier(root) ? scopes.bindingOf(root) : undefined;
  const isOwn = binding?.getSourceFile() === file && !ts.isFunctionDeclaration(binding);
  if (!isOwn && root.kind !== ts.SyntaxKind.ThisKeyword) return false;

  const unit = ts.findAncestor(root, isUnit) ?? file;
  if (binding ? !contains(unit, binding) : isFunctionLiteral(unit)) return true;
  const within = (test: (node: ts.Node) => boolean): ts.Node | undefined =>
    ts.findAncestor(root, (node) => (node === unit ? "quit" : test(node)));
  const exit = within(ts.isTryStatement)
    ? undefined
    : within((node) => ts.isReturnStatement(node) || ts.isThrowStatement(node));
  const loop = exit
    ? undefined
    : within((node) => isLoop(node) && !(ts.isForOfStatement(node) && contains(node.expression, root)));
  if (loop && !(binding && contains(loop, binding))) return true;

  const word = wordFor(operand).replaceAll("$", "\\$");
  if (new RegExp(`(?<![\\w$])${word}(?![\\w$])`).test(file.text.slice(operand.end, (exit ?? unit).end))) return true;
  // It may also go by another name: one that it was taken from, or given before, or a view of it.
  const source =
    binding && ts.isVariableDeclaration(binding) && binding.initializer ? unwrap(binding.initializer) : undefined;
  const isSecondName = source !== undefined && (ts.isIdentifier(source) || isAccess(source));
  const sharing = new RegExp(`(?:[=:?|[]|new \\w+\\()\\s*(?:this\\.)?${word}(?![\\w$])|[{,]\\s*${word}\\s*[,}]`);
  return !exit && (isSecondName || sharing.test(file.text.slice(binding?.end ?? unit.pos, operand.pos)));
}
