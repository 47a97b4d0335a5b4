/** The symbols of names. The checker is asked once for each variable, however often that is named. */
import ts from "typescript";
import { lexicalMeaningOf } from "./lexical.js";
import { cached, memoize } from "./memo.js";

export type SymbolResolver = (name: ts.Identifier) => ts.Symbol | undefined;

export function symbolResolverFor(checker: ts.TypeChecker): SymbolResolver {
  const symbolsOf = memoize<ts.Node, Map<string, ts.Symbol | undefined>>(() => new Map());
  const resolve: SymbolResolver = (name) => {
    const { parent } = name;
    return ts.isShorthandPropertyAssignment(parent) && parent.name === name
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
  };
  return (name) => {
    const meaning = lexicalMeaningOf(name);
    return meaning ? cached(symbolsOf(meaning), name.text, () => resolve(name)) : resolve(name);
  };
}
