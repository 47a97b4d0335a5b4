/** How a value can be consumed, for messages and suggestions. */
import path from "node:path";
import ts from "typescript";
import type { Classifier } from "./classifier.js";
import { isCallable } from "./effects.js";
import type { Kind } from "./kinds.js";
import { consumingMethodsOf, declaredHoldings } from "./parameters.js";
import { calledNames, membersThat } from "./rulebook.js";
import { nameOf } from "./syntax.js";
import { hasTags, parameterTag } from "./tags.js";

export type Consumer =
  { readonly form: "method" | "receiverMethod" | "function"; readonly name: string } | { readonly form: "call" };

/** The ways to consume a value of `kind`, the most usual first. */
export function consumersOf(classifier: Classifier, kind: Kind): Consumer[] {
  const { rulebook, type } = kind;
  const as = (form: "method" | "receiverMethod" | "function", names: readonly string[]): Consumer[] =>
    names.map((name) => ({ form, name }));
  const calling: Consumer[] = isCallable(kind) ? [{ form: "call" }] : [];
  const isSymbol = (name: string): number => Number(name.startsWith("["));
  const plainFirst = (names: readonly string[]): string[] =>
    names.toSorted((left, right) => isSymbol(left) - isSymbol(right));
  if (!rulebook) {
    const methods = plainFirst(consumingMethodsOf(classifier, kind));
    return [
      ...calling,
      ...as(
        "method",
        methods.filter((name) => !isSymbol(name)),
      ),
      ...as("function", destructorsOf(classifier, kind)),
      ...as("method", methods.filter(isSymbol)),
    ];
  }
  const methods = membersThat("consumes", rulebook).filter((name) => !type || classifier.kinds.memberOf(type, name));
  const functions = rulebook.rules.flatMap(({ outcome, callees }) =>
    outcome === "consumes" && !type ? calledNames(callees) : [],
  );
  return [
    ...calling,
    ...as("method", plainFirst(methods)),
    ...as("function", functions),
    ...as("receiverMethod", rulebook.contract.releasedOnReceiverBy ?? []),
  ];
}

/** The functions that are tagged to take a declared type, in its own file or in one beside it. */
function destructorsOf(classifier: Classifier, { mark }: Kind): string[] {
  const folderOf = ({ fileName }: ts.SourceFile): string => path.dirname(fileName);
  const home = mark && folderOf(mark.getSourceFile());
  const takesIt = (parameter: ts.ParameterDeclaration): boolean =>
    parameterTag(parameter) === "consumes" &&
    declaredHoldings(classifier, parameter).some(({ kind }) => kind.mark === mark);
  return classifier.program
    .getSourceFiles()
    .filter((file) => hasTags(file) && folderOf(file) === home)
    .flatMap(({ statements }) => statements.filter(ts.isFunctionDeclaration))
    .flatMap((declaration) => (declaration.parameters.some(takesIt) ? (nameOf(declaration) ?? []) : []));
}
