/** Where an owner's code puts a value, found by its syntax. That selects what to follow, and the solver decides. */
import ts from "typescript";
import { entries } from "../../contracts/long-lived.js";
import { layoutOf } from "../../host/class-layout.js";
import { accessOf, isCallOnThis, isThis } from "../../host/mentions.js";
import type { Binding } from "../../host/scope.js";
import {
  argumentsOf,
  callTaking,
  classOfThis,
  isAssignment,
  isWithin,
  nameOfCallee,
  parametersOf,
  receiverOf,
  textOfName,
} from "../../host/syntax.js";
import { destinationsOf, outermostOf } from "../../host/values.js";
import { type Owner, isRef, isState } from "../../ownership/owners/owners.js";
import type { Context } from "../../protocols/context.js";

/** A field, a variable or a ref that is given the value or, with `isEntry`, a collection there. */
export interface Home {
  readonly field?: string | undefined;
  readonly variable?: Binding;
  /** All the expressions that refer to it. */
  readonly uses: readonly ts.Node[];
  readonly isEntry: boolean;
}

/** The homes of what `sources` give that outlive the function: fields, refs, and variables that closures share. */
export function homesOf(context: Context, owner: Owner, sources: readonly ts.Node[]): Home[] {
  const { callees, scopes } = context;
  const [values, homes] = [new Set(sources), new Array<Home>()];
  const follow = (variable: Binding | undefined): void => {
    for (const mention of variable ? scopes.mentionsOf(variable) : []) values.add(mention);
  };
  for (const value of values) {
    const outer = outermostOf(value) as ts.Expression;
    const { parent } = outer;
    const call = callTaking(outer);
    const isEntry = call !== undefined && entries.adding.test(nameOfCallee(call)) && argumentsOf(call).at(-1) === outer;
    const helper = call && isCallOnThis(call) ? callees.bodyOf(call) : undefined;
    const isDeclared = ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent);
    const target = isEntry
      ? receiverOf(call)
      : isDeclared
        ? parent.name
        : isAssignment(parent) && parent.right === outer
          ? parent.left
          : undefined;
    const home = target && homeAt(context, owner, target, isEntry);
    if (home) homes.push(home);
    // A field may be added to a list in its turn, as by `this.register(this.monitor)`.
    if (home?.field && !isEntry) for (const use of home.uses) if (callTaking(use)) values.add(use);
    if (call && helper) follow(parametersOf(helper)[argumentsOf(call).indexOf(outer)]);
    for (const { name } of destinationsOf(value)) follow(scopes.bindingOf(name));
    if (ts.isArrayLiteralExpression(parent) || (target && isAssignment(parent))) values.add(parent);
    else if (ts.isObjectLiteralElement(parent)) values.add(parent.parent);
  }
  return homes;
}

/** The home that `target` names, if that is one of the owner's slots. */
export function homeAt(context: Context, owner: Owner, target: ts.Node, isEntry: boolean): Home | undefined {
  const { scopes } = context;
  const { parent } = target;
  const isDeclared = ts.isPropertyDeclaration(parent) || ts.isParameterPropertyDeclaration(parent, parent.parent);
  const { object, key } = (isDeclared ? undefined : scopes.memberNamedBy(target as ts.Expression)) ?? {
    key: textOfName(target),
  };
  if (isDeclared || isThis(object)) {
    const holder = owner.kind === "instance" ? classOfThis(target) : undefined;
    return holder && { field: key, uses: layoutOf(holder).uses.get(key ?? "") ?? [], isEntry };
  }
  const variable = scopes.bindingOf(object ?? scopes.originalOf(target as ts.Expression));
  if (!variable || !isWithin(owner.node, variable)) return undefined;
  const mentions = scopes.mentionsOf(variable);
  if (!object) return isState(context, owner, variable) ? { variable, uses: mentions, isEntry } : undefined;
  const uses = mentions.flatMap((mention) => accessOf(mention) ?? []);
  return isRef(context, variable, key) ? { uses, isEntry } : undefined;
}
