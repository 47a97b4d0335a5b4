/** How a value can be consumed, for messages and suggestions. */
import path from "node:path";
import ts from "typescript";
import { consumingMethodsOf, declaredHoldings } from "../models/parameters.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, isCallable, taggedAt } from "../protocols/protocol.js";
import { type Terms, calledNames, membersThat } from "../protocols/terms.js";
import { many } from "../typescript/specifiers.js";
import { nameOf } from "../typescript/syntax.js";
import { hasTags, parameterTag } from "../typescript/tags.js";

export type Consumer =
  | { readonly form: "call" }
  | {
      readonly form: "method" | "receiverMethod" | "function";
      readonly name: string;
      /** The method only builds a command, which this method of its result runs. */
      readonly completedBy?: string | undefined;
    };

/** The ways to consume a value, the most usual first. */
export function consumersOf(context: Context, protocol: Protocol): Consumer[] {
  const { terms, type } = protocol;
  const as = (form: "method" | "receiverMethod" | "function", names: readonly string[]): Consumer[] =>
    names.map((name) => ({ form, name, completedBy: completionOf(terms, name) }));
  const calling: Consumer[] = isCallable(protocol) ? [{ form: "call" }] : [];
  const isSymbol = (name: string): number => Number(name.startsWith("["));
  const plainFirst = (names: readonly string[]): string[] =>
    names.toSorted((left, right) => isSymbol(left) - isSymbol(right));
  if (taggedAt(protocol)) {
    const methods = plainFirst(consumingMethodsOf(context, protocol));
    return [
      ...calling,
      ...as(
        "method",
        methods.filter((name) => !isSymbol(name)),
      ),
      ...as("function", destructorsOf(context, protocol)),
      ...as("method", methods.filter(isSymbol)),
    ];
  }
  const methods = membersThat("consumes", terms).filter((name) => !type || context.declarations.memberOf(type, name));
  const functions = terms.rules.flatMap(({ outcome, callees }) =>
    outcome === "consumes" && !type ? calledNames(callees) : [],
  );
  return [
    ...calling,
    ...as("method", plainFirst(methods)),
    ...as("function", functions),
    ...as("receiverMethod", terms.contract.releasedOnReceiverBy ?? []),
  ];
}

function completionOf({ rules }: Terms, name: string): string | undefined {
  return rules.flatMap(({ action }) =>
    "member" in action && many(action.member).includes(name) ? (action.completedBy ?? []) : [],
  )[0];
}

/** The functions that are tagged to take a declared type, in its own file or in one beside it. */
function destructorsOf(context: Context, protocol: Protocol): string[] {
  const mark = taggedAt(protocol);
  const folderOf = ({ fileName }: ts.SourceFile): string => path.dirname(fileName);
  const home = mark && folderOf(mark.getSourceFile());
  const takesIt = (parameter: ts.ParameterDeclaration): boolean =>
    parameterTag(parameter) === "consumes" &&
    declaredHoldings(context, parameter).some((held) => taggedAt(held.protocol) === mark);
  return context.program
    .getSourceFiles()
    .filter((file) => hasTags(file) && folderOf(file) === home)
    .flatMap(({ statements }) => statements.filter(ts.isFunctionDeclaration))
    .flatMap((declaration) => (declaration.parameters.some(takesIt) ? (nameOf(declaration) ?? []) : []));
}
