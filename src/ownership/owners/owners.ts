/** Finds the owners: the classes and functions whose work outlives a call, and that have an end. */
import ts from "typescript";
import type { Callback, Lifecycle } from "../../contracts/format.js";
import { ends } from "../../contracts/lifecycles.js";
import { listeners } from "../../contracts/names.js";
import { layoutOf } from "../../host/class-layout.js";
import { callTakingFunction } from "../../host/mentions.js";
import { graphOwner } from "../../host/promises.js";
import type { Binding } from "../../host/scope.js";
import { many } from "../../host/specifiers.js";
import {
  type Call,
  type FunctionNode,
  type Unit,
  argumentsOf,
  bindingNaming,
  callTaking,
  classOfThis,
  isAsync,
  isCall,
  isConstant,
  isFunction,
  isUnit,
  isWithin,
  nameOf,
  optionOf,
  unwrap,
} from "../../host/syntax.js";
import { alternativesOf, isEmptyCollection, needsNothing } from "../../host/values.js";
import { callsIn, returnedExpressionsOf } from "../../host/walk.js";
import { type Context, contractsWith } from "../../protocols/context.js";
import { query } from "../../query/table.js";
import { allocationSitesIn } from "../acquisitions.js";

export type Owner = Instance | Scope;

export interface Instance {
  readonly kind: "instance";
  readonly node: ts.ClassLikeDeclaration;
}

/**
 * A function that is an owner's set-up.
 * - `component`: a framework runs it, and ends it.
 * - `effects`: it has no end of its own, but each of its effects has.
 * - `executor`: it ends when its promise settles.
 * - `factory`: it returns an object that has an end.
 * - `call`: it waits for something, and ends when it returns.
 */
export interface Scope {
  readonly kind: "component" | "effects" | "executor" | "factory" | "call";
  readonly node: FunctionNode | ts.SourceFile;
}

/** A callback that a framework runs by itself. */
export interface Effect {
  readonly code: FunctionNode;
  readonly callback: Callback;
  readonly repeats: boolean;
}

/** The owners that are checked along with `unit`: the function itself, and a class along with its first member. */
export function ownersAt(context: Context, unit: Unit): Owner[] {
  const node = classOfThis(unit);
  const instances: Owner[] = node && layoutOf(node).members[0] === unit ? [{ kind: "instance", node }] : [];
  if (!isFunction(unit) && !ts.isSourceFile(unit)) return instances;
  const kind = kindOf(context, unit);
  return kind ? [{ kind, node: unit }, ...instances] : instances;
}

function kindOf(context: Context, unit: Scope["node"]): Scope["kind"] | undefined {
  const role = frameworkRoleOf(context, unit);
  if (role ?? ts.isSourceFile(unit)) return role;
  const promise = callTakingFunction(unit);
  if (promise && context.callees.hasRole(promise, "runAtOnce")) return "executor";
  if (isFunction(unit) && membersReturnedBy(context, unit).some((member) => isEndOfFactory(context, unit, member)))
    return "factory";
  return isAsync(unit) ? "call" : undefined;
}

/** What a function is to the frameworks that it calls. One that is part of another owner is nothing by itself. */
const frameworkRoleOf = query((context: Context, unit: Unit): "component" | "effects" | undefined => {
  const lifecycles = [...allocationSitesIn(unit)].filter(isCall).flatMap((call) => lifecyclesCalledBy(context, call));
  if (ts.isSourceFile(unit)) {
    const isClaimed = lifecyclesOf(context).some(({ files }) =>
      files?.some((ending) => unit.fileName.endsWith(ending)),
    );
    return isClaimed ? "component" : lifecycles.length > 0 ? "effects" : undefined;
  }
  const isPartOfOwner = (outer: ts.Node): boolean =>
    ts.isClassLike(outer) || (isUnit(outer) && frameworkRoleOf(context, outer) === "component");
  if (lifecycles.length === 0 || ts.findAncestor(unit.parent, isPartOfOwner)) return undefined;
  const name = bindingNaming(unit);
  const takers = (name ? context.scopes.mentionsOf(name) : [unit]).flatMap((use) => callTaking(use) ?? []);
  const isEnded = ({ calling, foreverIn }: Lifecycle): boolean =>
    calling !== undefined && !takers.some((taker) => context.callees.matches(taker, many(foreverIn)));
  return lifecycles.some(isEnded) ? "component" : "effects";
});

export const lifecyclesOf = query(({ contracts }: Context): readonly Lifecycle[] =>
  contracts.flatMap(({ lifecycle }) => lifecycle ?? []),
);

function lifecyclesCalledBy(context: Context, call: Call): Lifecycle[] {
  return contractsWith(context, call, "frameworks").flatMap(({ lifecycle }) => lifecycle ?? []);
}

/** How a framework runs the callback that `call` is given, and the argument that is that callback. */
export function callbackAt(context: Context, call: Call): { callback: Callback; argument: ts.Expression } | undefined {
  const callback = lifecyclesCalledBy(context, call)
    .flatMap(({ callbacks = [] }) => callbacks)
    .find((own) => context.callees.matches(call, many(own.call)));
  const argument = callback && argumentsOf(call)[callback.argument ?? 0];
  return argument && { callback, argument: unwrap(argument) };
}

export function effectAt(context: Context, call: Call): Effect | undefined {
  const { callback, argument } = callbackAt(context, call) ?? {};
  const code = argument && context.callees.functionAt(argument);
  if (code?.getSourceFile() !== call.getSourceFile() || (callback?.runs !== "once" && callback?.runs !== "repeatedly"))
    return undefined;
  const limits = (own: ts.Expression): boolean => isEmptyCollection(own) || optionOf(own, listeners.once) !== undefined;
  return { code, callback, repeats: callback.runs === "repeatedly" && !argumentsOf(call).some(limits) };
}

export const effectsOf = query((context: Context, owner: ts.Node): readonly Effect[] =>
  callsIn(owner).flatMap((call) => effectAt(context, call) ?? []),
);

/** The innermost of the owner's effects that `node` is in. */
export function effectAround(context: Context, owner: Owner, node: ts.Node): Effect | undefined {
  return effectsOf(context, owner.node).findLast(({ code }) => isWithin(code, node));
}

/** Whether a variable keeps its value from one hook to the next: the set-up declares it, and a closure can reach it. */
export function isState(context: Context, owner: Owner, variable: Binding): boolean {
  const unit = graphOwner(variable);
  const isOfSetUp = unit === owner.node || effectAround(context, owner, variable)?.code === unit;
  return isOfSetUp && ts.isVariableDeclaration(variable) && context.scopes.capturersOf(variable).size > 0;
}

/** Whether `property` is where a ref, such as what `useRef` gives, has its value. */
export function isRef(context: Context, variable: Binding | undefined, property: string | undefined): boolean {
  const value = variable && isConstant(variable) && variable.initializer ? unwrap(variable.initializer) : undefined;
  if (!value || !isCall(value)) return false;
  return lifecyclesCalledBy(context, value).some(({ refs }) =>
    refs?.some((ref) => ref.property === property && context.callees.matches(value, many(ref.call))),
  );
}

/** Whether `callee` keeps its argument for a component, as the `setOpen` of `const [isOpen, setOpen] = useState()` does. */
export function isStateSetter(context: Context, callee: ts.Expression): boolean {
  const setter = context.scopes.bindingOf(callee);
  const [state] = setter && ts.isBindingElement(setter) ? context.scopes.valuesOf(setter) : [];
  return (
    state !== undefined &&
    isCall(state) &&
    lifecyclesOf(context).some(({ states }) => context.callees.matches(state, many(states)))
  );
}

/** The properties of the object literals that a function returns. */
export const membersReturnedBy = query(({ scopes }: Context, code: FunctionNode): readonly ts.Node[] =>
  returnedExpressionsOf(code)
    .flatMap(alternativesOf)
    .map((result) => scopes.definitionOf(result))
    .flatMap((result): readonly ts.Node[] => (ts.isObjectLiteralExpression(result) ? result.properties : [])),
);

export function isEndOfFactory(context: Context, factory: FunctionNode, member: ts.Node): boolean {
  const name = nameOf(member) ?? "";
  const names = membersReturnedBy(context, factory).map((own) => nameOf(own) ?? "");
  return (
    endsAmong(names).includes(name) && context.types.signaturesOf(context.types.exactAt(member)).some(needsNothing)
  );
}

/** Those of an object's methods that end it, going by their names. */
export function endsAmong(names: readonly string[]): string[] {
  const [final, closing, pausing] = [ends.final, ends.closing, ends.pausing].map((verbs) =>
    names.filter((name) => verbs.test(name)),
  ) as [string[], string[], string[]];
  const isReopened = names.some((name) => ends.showing.test(name));
  const found = [...final, ...(final.length > 0 && isReopened ? [] : closing)];
  return found.length > 0 ? found : pausing;
}
