/** Whether a variable, or the object in it, can be reached from outside its function. */
import ts from "typescript";
import { entries, shownProperties } from "../../contracts/long-lived.js";
import { acquisitions } from "../../contracts/names.js";
import { accessOf } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import type { Binding } from "../../host/scope.js";
import { isCall, isOfModule, nameOfCallee, unwrap } from "../../host/syntax.js";
import { type Graph, type Node, operandsOf } from "../../ir/graph.js";
import type { Place, Variable } from "../../ir/places.js";
import { query } from "../../query/table.js";
import { closureRunsOf } from "../captures.js";
import type { Engine } from "../engine.js";
import type { Step } from "./step.js";

/** A module's variable lives on if it is exported, or if any function can reach it. */
export function outlivesModuleBody({ scopes }: Project, binding: Binding): boolean {
  return isOfModule(binding) && (scopes.isExported(binding) || scopes.capturersOf(binding).size > 0);
}

/** Whether a variable holds an object or a collection that was made for it, and that no other code has seen yet. */
export function isPrivateContainer({ engine, graph, node }: Step, variable: Variable): boolean {
  return node.index <= privateUntil(engine, graph, variable);
}

/** The index of the first node that passes the container on. */
const privateUntil = query((engine: Engine, graph: Graph, variable: Variable): number => {
  const { binding, role } = variable;
  const value = binding && ts.isVariableDeclaration(binding) && binding.initializer && unwrap(binding.initializer);
  if (!value || role !== "local" || !engine.scopes.isFixed(binding) || outlivesModuleBody(engine, binding)) return -1;
  const isNew = ts.isNewExpression(value)
    ? entries.collections.test(nameOfCallee(value))
    : ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value);
  if (!isNew || closureRunsOf(engine, graph, variable).length > 0) return -1;
  const passesItOn = ({ operation }: Node): boolean =>
    operandsOf(operation).some(
      (own) => own?.place.variable === variable && own.place.path.length === 0 && !accessOf(own.site),
    );
  return graph.mentions.get(variable)?.find(passesItOn)?.index ?? Infinity;
});

/** Whether `place` is a property such as `src` of an element that the function has made. */
export function isShownByOwnElement(
  { scopes }: Project,
  { path: [property = ""], variable: { role, binding } }: Place,
): boolean {
  const [value] = role === "local" && binding && shownProperties.includes(property) ? scopes.valuesOf(binding) : [];
  return (
    value !== undefined && isCall(value) && (ts.isNewExpression(value) || acquisitions.making.test(nameOfCallee(value)))
  );
}
