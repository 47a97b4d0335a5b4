/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { fieldsConsumedByMethods } from "./consumed-fields.js";
import { consumptionSitesIn } from "./consumption-sites.js";
import { type Focus, focusOf, joined } from "./focus.js";
import { type Binding, functionNamedBy } from "../scope.js";
import type { Section } from "../sections.js";
import { constructing, survey } from "./survey.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  calleeOf,
  isAccess,
  isFunctionLiteral,
  isJavaScript,
  isUnit,
  lastNameOf,
  rootOf,
  unitOf,
  unwrap,
} from "../syntax.js";
import { hasTags, hasTagsWithin } from "../tags.js";
import { vocabularyOf } from "./vocabulary.js";
import { givesNothing } from "../walk.js";

export interface Verdict {
  /** It may make a tracked value, or be given one to own. */
  readonly mayOwn: boolean;
  readonly focus: Focus;
}

export const OPEN: Verdict = { mayOwn: true, focus: "all" };

export function judge(classifier: Classifier, { code, className }: Section): Verdict {
  const file = code.getSourceFile();
  if (isJavaScript(file) || hasTagsWithin(code, file)) return OPEN;
  const { declared, results, makers } = vocabularyOf(classifier);
  const { mentions } = survey(code);
  const mentionsAny = (names: ReadonlySet<string>): boolean =>
    names.size > 0 && ((className !== undefined && names.has(className)) || mentions.some((name) => names.has(name)));
  if (mentionsAny(declared)) return OPEN;
  return {
    mayOwn: mentionsAny(results) || mentionsAny(makers),
    focus: focusOf(classifier, code, [
      ...fieldsConsumedByMethods(classifier, code),
      ...consumptionSitesIn(classifier, code),
    ]),
  };
}

/** The verdict on a file's top-level code, from those on its sections. */
export function judgeTopLevel(judged: readonly { readonly section: Section; readonly verdict: Verdict }[]): Verdict {
  return {
    mayOwn: judged.some(({ section, verdict }) => verdict.mayOwn && !isUnit(section.code)),
    focus: joined(judged.map(({ verdict }) => verdict.focus)),
  };
}

/** Whether the functions of a section are worth a graph. */
export function passes({ mayOwn, focus }: Verdict): boolean {
  return mayOwn || focus === "all" || focus.size > 0;
}

/** Inner ones come before those around them. */
export function unitsOf({ code }: Section): Unit[] {
  return survey(code).units.toReversed();
}

/** Whether a value in `node` can be owed for its type alone, without a call that is known to make one. */
export function tracksByType(classifier: Classifier, node: ts.Node): boolean {
  const { declared, results } = vocabularyOf(classifier);
  return declared.size > 0 || results.size > 0 || hasTags(node.getSourceFile());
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
  return names.some((name) => name !== undefined && makers.has(name));
}

/** Whether `call` may make a tracked value, or hand one to its callback. */
export function mayMake(classifier: Classifier, call: Call): boolean {
  const { makers } = vocabularyOf(classifier);
  const callee = calleeOf(call);
  if (lastNameOf(callee) === undefined || isNamedMaker(classifier, call) || tracksByType(classifier, call)) return true;
  const isMaker = (argument: ts.Expression): boolean =>
    isFunctionLiteral(argument) ? mentionsMaker(classifier, argument) : makers.has(lastNameOf(argument) ?? "");
  return argumentsOf(call).some(isMaker) || mayBeLocalMaker(classifier, callee);
}

/** The vocabulary has no local names, so what such a name was given must be looked at. */
function mayBeLocalMaker(classifier: Classifier, callee: ts.Expression): boolean {
  const root = rootOf(callee);
  const binding = ts.isIdentifier(root) ? classifier.scopes.bindingOf(root) : undefined;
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
  return survey(code).mentions.some((name) => makers.has(name));
}
