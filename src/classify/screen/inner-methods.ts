/** The methods of the objects that a section builds. Code anywhere may call one, as it does those that a factory returns. */
import ts from "typescript";
import { record } from "../lists.js";
import { lazy, memoize } from "../memo.js";
import { functionOf } from "../sections.js";
import { survey } from "./survey.js";
import {
  type FunctionNode,
  isAssignment,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  nameOf,
  wrapped,
} from "../syntax.js";
import { sourcesOf } from "./value-flow.js";

interface InnerMethod {
  readonly name: string;
  /** The names that its result can come from, through any of the section's other functions. */
  readonly sources: () => ReadonlySet<string>;
}

export const innerMethodsOf = memoize((section: ts.Node): readonly InnerMethod[] => {
  const { units, propertyValues } = survey(section);
  const own = functionOf(section);
  const functions = new Map<string, FunctionNode[]>();
  const methodNamed = (name: string, value = name): InnerMethod => ({
    name,
    sources: lazy(() => {
      const names = new Set([value]);
      for (const next of names) for (const source of functions.get(next)?.flatMap(sourcesOf) ?? []) names.add(source);
      return names;
    }),
  });

  const methods = propertyValues.map(({ parent, text }) => methodNamed(nameOf(parent) ?? text, text));
  for (const code of units.filter(isFunction)) {
    const name = code === own ? undefined : nameGivenTo(code);
    if (name === undefined) continue;
    record(functions, name, code);
    if (!ts.isFunctionDeclaration(code) && !ts.isVariableDeclaration(wrapped(code).parent))
      methods.push(methodNamed(name));
  }
  return methods;
});

function nameGivenTo(code: FunctionNode): string | undefined {
  if (!isFunctionLiteral(code)) return nameOf(code);
  const { parent } = wrapped(code);
  if (isAssignment(parent)) return lastNameOf(parent.left);
  return isFunction(parent) ? undefined : nameOf(parent);
}
