/** The constants and the options that a call gives to its callee. */
import ts from "typescript";
import { type Known, constantOf, constantOfProperty, isKnownNullish } from "./constants.js";
import type { Project } from "./project.js";
import { type Call, type FunctionNode, argumentsOf, optionOf, parametersOf, textOfName, unwrap } from "./syntax.js";

const MISSING: Known = { value: undefined };

/**
 * The constant that `call` passes to `declaration`, which is a parameter or a name that one destructures. With
 * `property`, it is that property of the argument. A default value counts.
 */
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
  const isKnown = (value: ts.Expression): boolean =>
    ts.isObjectLiteralExpression(value)
      ? value.properties.some((property) => constantOfProperty(project, property))
      : constantOf(project, value) !== undefined;
  return argumentsOf(call).length < parametersOf(callee).length || argumentsOf(call).map(unwrap).some(isKnown);
}

/** Whether an argument is seen to be an object literal that sets this option. */
export function passesOption(project: Project, call: Call, name: string): boolean {
  return argumentsOf(call).some((argument) => setsOption(project, argument, name));
}

/** Whether an object may set an option: as its literal says, or else its type. */
export function mayHaveOption(project: Project, options: ts.Expression, name: string): boolean {
  const { types } = project;
  return setsOption(project, options, name) ?? types.memberOf(types.presentAt(options), name) !== undefined;
}

/** Whether an option is neither nullish nor `false`. Nothing if no object literal is seen to have it. */
function setsOption(project: Project, options: ts.Expression, name: string): boolean | undefined {
  const written = optionOf(project.scopes.definitionOf(options), name);
  const known = written && constantOfProperty(project, written);
  return written && !isKnownNullish(known) && known?.value !== false;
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
