/**
 * Picks the functions of a file that are worth a graph. Asking the checker is nearly all of a typed rule's cost, so
 * this goes by names, and asks only for the type of something that a call with a telling name might consume.
 */
import ts from "typescript";
import type { Classifier } from "../classifier.js";
import { fieldsConsumedByMethods } from "./consumed-fields.js";
import { consumptionSitesIn } from "./consumption-sites.js";
import { type Focus, focusOf, joined } from "./focus.js";
import { constructing, survey } from "./survey.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  calleeOf,
  isAccess,
  isFunctionLiteral,
  isUnit,
  lastNameOf,
  rootOf,
  unitOf,
  unwrap,
} from "../syntax.js";
import { hasTags, hasTagsWithin } from "../tags.js";
import { vocabularyOf } from "./vocabulary.js";

interface Verdict {
  /** It may make a tracked value, or be given one to own. */
  readonly mayOwn: boolean;
  readonly focus: Focus;
}

export type Screened = Verdict & { readonly unit: Unit };

const OPEN: Verdict = { mayOwn: true, focus: "all" };

/** Inner functions come before the ones around them. With `passesAll`, none is left out. */
export function screenFile(classifier: Classifier, file: ts.SourceFile, { passesAll = false } = {}): Screened[] {
  if (file.isDeclarationFile) return [];
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const screened: Screened[] = [];
  const verdicts = sectionsOf(file.statements).map(({ code, header }) => {
    const { mayOwn, focus } =
      passesAll || isJavaScript || hasTagsWithin(code, file) ? OPEN : judge(classifier, code, header);
    if (mayOwn || focus === "all" || focus.size > 0) {
      for (const unit of survey(code).units) screened.push({ unit, mayOwn, focus });
    }
    return { mayOwn: mayOwn && !isUnit(code), focus };
  });
  const focus = joined(verdicts.map(({ focus }) => focus));
  return [...screened.reverse(), { unit: file, mayOwn: verdicts.some(({ mayOwn }) => mayOwn), focus }];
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
  // A local variable's name says nothing of what it was given.
  const root = rootOf(callee);
  const binding = ts.isIdentifier(root) ? classifier.scopes.bindingOf(root) : undefined;
  const value = binding && ts.isVariableDeclaration(binding) ? binding.initializer : undefined;
  const isLocal =
    binding !== undefined &&
    !ts.isSourceFile(unitOf(binding)) &&
    (root === callee || (value !== undefined && survey(value).mentions.some((name) => makers.has(name))));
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
  return {
    mayOwn: mentionsAny(results) || mentionsAny(makers),
    focus: focusOf(classifier, code, [
      ...fieldsConsumedByMethods(classifier, code),
      ...consumptionSitesIn(classifier, code),
    ]),
  };
}
