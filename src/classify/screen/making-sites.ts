/** Finds, by names alone, the calls and literals that may make a tracked value. */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { lexicalMeaningOf } from "../lexical.js";
import { memoize } from "../memo.js";
import { jointly } from "../rulebook.js";
import { type Binding, functionNamedBy } from "../scope.js";
import { constructing, isDisposeName, within } from "../occurrences.js";
import { cluesOfFile, mentionsAny } from "./clues.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  calleeOf,
  isAccess,
  isCall,
  isFunctionLiteral,
  lastNameOf,
  rootOf,
  unitOf,
  unwrap,
} from "../syntax.js";
import { hasTags } from "../tags.js";
import { vocabularyOf } from "./vocabulary.js";
import { givesNothing, walkOwnCode } from "../walk.js";

/** In the order of evaluation, so that each question finds the answers that it rests on, and the checker's stack stays low. */
export function makingSitesIn(classifier: Classifier, unit: Unit): ReadonlySet<ts.Node> {
  return sitesByUnit(classifier)(unit);
}

const sitesByUnit = memoize((classifier: Classifier) =>
  memoize((unit: Unit): ReadonlySet<ts.Node> => {
    const isByType = tracksByType(classifier, unit);
    const mayBeTracked = (node: ts.Node): boolean => {
      if (isCall(node)) return isByType || mayMakeByName(classifier, node);
      if (ts.isObjectLiteralExpression(node))
        return isByType || node.properties.some(({ name }) => name && isDisposeName(name));
      return isByType && node !== unit && isFunctionLiteral(node);
    };
    const sites: ts.Node[] = [];
    walkOwnCode(unit, (node) => {
      if (node.kind >= ts.SyntaxKind.FirstNode && mayBeTracked(node)) sites.push(node);
      return true;
    });
    return new Set(sites.sort((left, right) => left.end - right.end || right.pos - left.pos));
  }),
);

/** Whether a value in `node` can be owed for its type alone, without a call that is known to make one. */
export function tracksByType(classifier: Classifier, node: ts.Node): boolean {
  const { declared, results } = vocabularyOf(classifier);
  return (
    declared.size > 0 || results.size > 0 || hasTags(node.getSourceFile()) || jointly(classifier.rulebooks).hasWildcard
  );
}

/** Whether `call` goes by, or through, a name that may make a fresh library value. */
export function isNamedMaker(classifier: Classifier, call: Call): boolean {
  const { makers } = vocabularyOf(classifier);
  const callee = calleeOf(call);
  const names = [
    lastNameOf(callee),
    constructing(lastNameOf(callee) ?? ""),
    isAccess(callee) ? lastNameOf(unwrap(callee.expression)) : undefined,
    lastNameOf(rootOf(callee)),
  ];
  return jointly(classifier.rulebooks).hasWildcard || names.some((name) => name !== undefined && makers.has(name));
}

/** Whether `call` may make a tracked value, or hand one to its callback. */
export function mayMake(classifier: Classifier, call: Call): boolean {
  return tracksByType(classifier, call) || mayMakeByName(classifier, call);
}

function mayMakeByName(classifier: Classifier, call: Call): boolean {
  const { makers } = vocabularyOf(classifier);
  const callee = calleeOf(call);
  if (lastNameOf(callee) === undefined || isNamedMaker(classifier, call)) return true;
  const isMaker = (argument: ts.Expression): boolean =>
    isFunctionLiteral(argument) ? mentionsMaker(classifier, argument) : makers.has(lastNameOf(argument) ?? "");
  return argumentsOf(call).some(isMaker) || mayBeLocalMaker(classifier, callee);
}

/** The vocabulary has no local names, so what such a name was given must be looked at. */
function mayBeLocalMaker(classifier: Classifier, callee: ts.Expression): boolean {
  const root = rootOf(callee);
  if (!ts.isIdentifier(root) || lexicalMeaningOf(root)?.kind === ts.SyntaxKind.SourceFile) return false;
  const binding = classifier.scopes.bindingOf(root);
  if (!binding || ts.isSourceFile(unitOf(binding))) return false;
  if (root === callee) return !isPlainProcedure(binding);
  const value = ts.isVariableDeclaration(binding) ? binding.initializer : undefined;
  return value !== undefined && mentionsMaker(classifier, value);
}

/** A function that gives nothing, under a name that no annotation or cast gives the type of another. */
function isPlainProcedure(binding: Binding): boolean {
  const code = functionNamedBy(binding);
  const isRetyped = ts.isVariableDeclaration(binding) && (binding.type !== undefined || binding.initializer !== code);
  return code !== undefined && !isRetyped && givesNothing(code);
}

function mentionsMaker(classifier: Classifier, code: ts.Node): boolean {
  const { makers } = vocabularyOf(classifier);
  return mentionsAny(code, within(code, cluesOfFile(classifier, code.getSourceFile()).sources), makers);
}
