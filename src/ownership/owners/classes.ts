/** The code of an instance: its members, inherited ones included, and which of them end it. */
import ts from "typescript";
import type { Lifecycle } from "../../contracts/format.js";
import { ends } from "../../contracts/lifecycles.js";
import { controlOf } from "../../dataflow/control.js";
import { implementationOf } from "../../host/callees.js";
import { isHidden, layoutOf } from "../../host/class-layout.js";
import { accessOf, callOf, callTakingFunction } from "../../host/mentions.js";
import { graphOwner } from "../../host/promises.js";
import { many } from "../../host/specifiers.js";
import {
  type FunctionNode,
  type Unit,
  bindingNaming,
  callTaking,
  enclosingFunction,
  isCall,
  isFunction,
  isUnit,
  nameOf,
  thisOwner,
} from "../../host/syntax.js";
import type { Context } from "../../protocols/context.js";
import { query } from "../../query/table.js";
import { endsAmong, lifecyclesOf } from "./owners.js";

/** A class, and then those that it extends, as far as the program has their code. */
export const classesOf = query(
  (context: Context, owner: ts.ClassLikeDeclaration): readonly ts.ClassLikeDeclaration[] => {
    const classes = new Set([owner]);
    for (const { heritageClauses } of classes) {
      const [name] = heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types ?? [];
      const base = name && context.declarations.at(name.expression).find(ts.isClassLike);
      if (base && !base.getSourceFile().isDeclarationFile) classes.add(base);
    }
    return [...classes];
  },
);

/** The members of an instance by name. An override hides what it overrides. */
export const membersOf = query(
  (context: Context, owner: ts.ClassLikeDeclaration): ReadonlyMap<string, Unit> =>
    new Map(
      classesOf(context, owner)
        .toReversed()
        .flatMap((own) => [...layoutOf(own).named]),
    ),
);

/** The expressions that refer to a member, in the class and in those that it extends. */
export function usesOfMember(context: Context, owner: ts.ClassLikeDeclaration, name: string): ts.Node[] {
  return classesOf(context, owner).flatMap((own) => layoutOf(own).uses.get(name) ?? []);
}

/** The lifecycle that a class has by its decorator, by its base, or by a method that a framework ends it with. */
export const lifecycleOf = query((context: Context, owner: ts.ClassLikeDeclaration): Lifecycle | undefined => {
  const { callees, declarations, matcher } = context;
  const decorators = (ts.getDecorators(owner) ?? []).map(({ expression }) => expression).filter(isCall);
  return lifecyclesOf(context).find(
    ({ decoratedBy, extending, endedBy = [] }) =>
      decorators.some((call) => callees.matches(call, many(decoratedBy))) ||
      matcher.matchesAny(declarations.ancestorsOf(owner), many(extending)) ||
      endedBy.some((name) => membersOf(context, owner).has(name)),
  );
});

/** The ways to end an instance, each a list of methods that run in turn. A framework may end it with none. */
export const endsOf = query(
  (context: Context, owner: ts.ClassLikeDeclaration): readonly (readonly FunctionNode[])[] => {
    const members = membersOf(context, owner);
    const methodsNamed = (names: readonly string[]): FunctionNode[] =>
      names.flatMap((name) => codeOf(members.get(name)) ?? []);
    const lifecycle = lifecycleOf(context, owner);
    const hooks = methodsNamed(lifecycle?.endedBy ?? []);
    if (hooks.length > 0) return [hooks];
    const mayEnd = ([name, member]: [string, Unit]): boolean => {
      const uses = usesOfMember(context, owner, name);
      if (!codeOf(member)?.parameters.every(isOptional)) return false;
      if (!endsAmong([name]).includes(name)) return true;
      if (uses.some((use) => isRunPeriodically(context, use))) return false;
      // A `close` that `destroy` calls is one step of that, and a component's is what its user does to a dialog.
      const isStep = uses.some((use) => ends.final.test(nameOf(thisOwner(use)) ?? ""));
      return ends.final.test(name) || (!lifecycle && !isHidden(member) && !isStep);
    };
    const names = [...members].filter(mayEnd).map(([name]) => name);
    const methods = methodsNamed(endsAmong(names));
    return methods.length === 0 && lifecycle ? [[]] : methods.map((method) => [method]);
  },
);

function isOptional({ questionToken, initializer }: ts.ParameterDeclaration): boolean {
  return (questionToken ?? initializer) !== undefined;
}

/** Whether the method named at `use` runs at every tick of an interval. It is then a job, whatever it is called. */
function isRunPeriodically(context: Context, use: ts.Node): boolean {
  const call = callOf(use);
  const timer = call ? callTakingFunction(graphOwner(call)) : callTaking(accessOf(use)?.parent ?? use);
  if (!timer || !context.callees.hasRole(timer, "runOnInterval")) return false;
  const graph = call && context.graphOf(graphOwner(call));
  return !graph?.sites.get(call ?? use)?.some((node) => controlOf(graph).decidersOf(node).length > 0);
}

export function codeOf(member: Unit | undefined): FunctionNode | undefined {
  return member && (isFunction(member) ? member : implementationOf(member));
}

/** The functions of a class that can get to the code at one of `sites`. No other has a path that concerns those. */
export function sliceOf(context: Context, owner: ts.ClassLikeDeclaration, sites: readonly ts.Node[]): Set<ts.Node> {
  const classes: readonly ts.Node[] = classesOf(context, owner);
  const [slice, pending] = [new Set<ts.Node>(), [...sites]];
  for (const site of pending) {
    for (let code = ts.findAncestor(site, isUnit); code && !slice.has(code); code = enclosingFunction(code)) {
      const binding = bindingNaming(code);
      slice.add(code);
      if (binding) pending.push(...context.scopes.mentionsOf(binding));
      if (!classes.includes(code.parent)) continue;
      pending.push(...usesOfMember(context, owner, nameOf(code) ?? ""));
      break;
    }
  }
  return slice;
}
