/** The constants that a call gives to the parameters of its callee. */
import ts from "typescript";
import { type Known, constantOf } from "./constants.js";
import type { Project } from "./project.js";
import { type Call, type FunctionNode, argumentsOf, optionOf, parametersOf, textOfName, unwrap } from "./syntax.js";

const MISSING: Known = { value: undefined };

/** What `declaration`, a parameter or a name that one destructures, starts with in this call; or else its `property`. */
export function constantPassedTo(
  project: Project,
  declaration: ts.Node,
  call: Call,
  property?: string,
): Known | undefined {
  const passed = passedTo(project, declaration, call);
  const value = passed && property !== undefined ? propertyOf(passed, property) : passed;
  return value === "nothing" ? MISSING : value && constantOf(project, value);
}

/** Whether a call leaves out an argument, or gives a constant, on its own or as an option. */
export function passesConstants(project: Project, call: Call, callee: FunctionNode): boolean {
  const isKnown = (value: ts.Expression): boolean => constantOf(project, value) !== undefined;
  const given = argumentsOf(call).map(unwrap);
  const options = given
    .filter(ts.isObjectLiteralExpression)
    .flatMap(({ properties }) => properties.filter(ts.isPropertyAssignment));
  return (
    given.length < parametersOf(callee).length ||
    [...given, ...options.map(({ initializer }) => initializer)].some(isKnown)
  );
}

type Passed = ts.Expression | "nothing" | undefined;

function passedTo(project: Project, declaration: ts.Node, call: Call): Passed {
  if (!ts.isParameter(declaration) && !ts.isBindingElement(declaration)) return undefined;
  if (declaration.dotDotDotToken || argumentsOf(call).some(ts.isSpreadElement)) return undefined;
  const passed = ts.isParameter(declaration)
    ? (argumentsOf(call)[parametersOf(declaration.parent).indexOf(declaration)] ?? "nothing")
    : propertyOf(
        passedTo(project, declaration.parent.parent, call),
        textOfName(declaration.propertyName ?? declaration.name),
      );
  const known = passed === "nothing" ? MISSING : passed && constantOf(project, passed);
  return known && known.value === undefined ? (declaration.initializer ?? "nothing") : passed;
}

function propertyOf(object: Passed, name: string | undefined): Passed {
  if (object === undefined || object === "nothing") return object;
  const literal = unwrap(object);
  if (name === undefined || !ts.isObjectLiteralExpression(literal) || literal.properties.some(ts.isSpreadAssignment))
    return undefined;
  const property = optionOf(literal, name);
  return property ? (ts.isPropertyAssignment(property) ? property.initializer : undefined) : "nothing";
}
