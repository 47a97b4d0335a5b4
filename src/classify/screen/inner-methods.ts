/** The methods of the objects that a section builds. Code anywhere may call one, as it does those that a factory returns. */
import ts from "typescript";
import { occurrencesWithin } from "../occurrences.js";
import { functionOf } from "../sections.js";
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

/** The names of those whose result can come from `source`, through any of the section's other functions. */
export function innerMethodsGiving(source: string, section: ts.Node): string[] {
  const own = functionOf(section);
  const methods: string[] = [];
  const givers = new Set([source]);
  for (const giver of givers) {
    const occurrences = occurrencesWithin(giver, section);
    methods.push(...occurrences.filter(isPropertyValue).map(({ parent }) => nameOf(parent) ?? giver));
    for (const code of functionsAround(occurrences, section)) {
      const name = code === own ? undefined : nameGivenTo(code);
      if (name === undefined || !sourcesOf(code).includes(giver)) continue;
      givers.add(name);
      if (!ts.isFunctionDeclaration(code) && !ts.isVariableDeclaration(wrapped(code).parent)) methods.push(name);
    }
  }
  return methods;
}

function isPropertyValue(name: ts.Node): boolean {
  const { parent } = name;
  return (
    ts.isIdentifier(name) &&
    (ts.isShorthandPropertyAssignment(parent) || (ts.isPropertyAssignment(parent) && parent.name !== name))
  );
}

function functionsAround(nodes: readonly ts.Node[], section: ts.Node): Set<FunctionNode> {
  const functions = new Set<FunctionNode>();
  for (const node of nodes)
    for (let outer = node; outer !== section.parent; outer = outer.parent) if (isFunction(outer)) functions.add(outer);
  return functions;
}

function nameGivenTo(code: FunctionNode): string | undefined {
  if (!isFunctionLiteral(code)) return nameOf(code);
  const { parent } = wrapped(code);
  if (isAssignment(parent)) return lastNameOf(parent.left);
  return isFunction(parent) ? undefined : nameOf(parent);
}
