/** Builds the graph of an owner, from the code that is each of its hooks. */
import ts from "typescript";
import { implementationOf } from "../../host/callees.js";
import { isHidden, layoutOf } from "../../host/class-layout.js";
import { graphOwner } from "../../host/promises.js";
import type { Binding } from "../../host/scope.js";
import {
  type Access,
  type FunctionNode,
  callTaking,
  isFunction,
  isUnit,
  memberOf,
  nameOf,
  thisOwner,
  wrapped,
} from "../../host/syntax.js";
import { type Graph, type Hook, effectOf } from "../../ir/graph.js";
import type { Place } from "../../ir/places.js";
import { type HookRole, type Life, type OwnerCode, lowerOwner } from "../../lower/owner.js";
import { isReturnValue } from "../../lower/promise-chains.js";
import type { Context } from "../../protocols/context.js";
import { constructs } from "../summary.js";
import { classesOf, codeOf, endsOf, lifecycleOf, membersOf, sliceOf, usesOfMember } from "./classes.js";
import { type Owner, callbackAt, effectAt, isEndOfFactory, isRef, isState, membersReturnedBy } from "./owners.js";

/** The graph of `owner`. That of an instance has only the members that can get to one of `fields` or of `sites`. */
export function graphOfOwner(
  context: Context,
  owner: Owner,
  fields: ReadonlySet<string>,
  sites: readonly ts.Node[],
): Graph {
  const { node } = owner;
  const isSlot = ({ variable: { role, binding }, path: [step, inner] }: Place): boolean => {
    if (role === "this") return fields.has(step ?? "") && inner === undefined;
    if (role !== "local" || !binding || inner !== undefined) return false;
    return step === undefined ? isState(context, owner, binding) : isRef(context, binding, step);
  };
  const life: Life = {
    node,
    isSlot,
    roleAt: (site, current) => roleAt(context, owner, site, current),
    wrappedBy(call) {
      const { callback, argument } = callbackAt(context, call) ?? {};
      return callback?.runs === "asResult" ? argument : undefined;
    },
  };
  if (owner.kind === "instance") {
    const uses = [...fields].flatMap((field) => usesOfMember(context, owner.node, field));
    const code = codeOfInstance(context, owner.node, sliceOf(context, owner.node, [...sites, ...uses]), life);
    return lowerOwner(context, layoutOf(owner.node).members[0] ?? node.getSourceFile(), code);
  }
  const members = isFunction(owner.node) ? membersReturnedBy(context, owner.node) : [];
  return lowerOwner(context, owner.node, {
    setUp: [owner.node],
    memberAt(access) {
      const isOfMember = members.includes(thisOwner(access));
      const member = isOfMember ? members.find((own) => nameOf(own) === memberOf(access)) : undefined;
      return member && implementationOf(member);
    },
    life: {
      ...life,
      settlers: owner.kind === "executor" ? settlersOf(context, owner.node as FunctionNode) : undefined,
    },
  });
}

/** A promise that can only reject is there to lose a race, which may end at any time. */
function settlersOf({ scopes }: Context, executor: FunctionNode): readonly Binding[] {
  const [resolve] = executor.parameters;
  return resolve && scopes.mentionsOf(resolve).length > 0 ? executor.parameters : [];
}

function codeOfInstance(
  context: Context,
  owner: ts.ClassLikeDeclaration,
  slice: ReadonlySet<ts.Node>,
  life: Life,
): OwnerCode {
  const [members, ends] = [membersOf(context, owner), endsOf(context, owner)];
  const setUpBy = lifecycleOf(context, owner)?.setUpBy ?? [];
  // A base class is constructed first, and the fields of each get their values before its constructor runs.
  const construction = classesOf(context, owner)
    .toReversed()
    .flatMap((own) =>
      layoutOf(own)
        .members.filter((member) => constructs(member) && !(ts.isPropertyDeclaration(member) && codeOf(member)))
        .sort((left, right) => Number(ts.isConstructorDeclaration(left)) - Number(ts.isConstructorDeclaration(right))),
    );
  const setUp = [...construction, ...setUpBy.flatMap((name) => codeOf(members.get(name)) ?? [])];
  const [methods, callbacks] = [new Array<FunctionNode>(), new Array<FunctionNode>()];
  for (const member of new Set([...layoutOf(owner).members, ...members.values()])) {
    const [code, name] = [codeOf(member), nameOf(member)];
    if (!code || !slice.has(code) || setUp.includes(code) || ends.flat().includes(code)) continue;
    if (name !== undefined && !isHidden(member)) methods.push(code);
    else if (name === undefined || usesOfMember(context, owner, name).length === 0) callbacks.push(code);
  }
  const memberAt = (access: Access, isEnding: boolean): FunctionNode | "unrelated" | undefined => {
    const name = memberOf(access) ?? "";
    const isFixed = name.startsWith("#") || access.expression.kind === ts.SyntaxKind.SuperKeyword;
    const code = codeOf(isFixed ? context.declarations.at(access).find(isUnit) : members.get(name));
    // In a tear-down, any member may do the release by way of another object.
    return !code || slice.has(code) ? code : isEnding ? undefined : "unrelated";
  };
  return {
    setUp: setUp.filter((code) => slice.has(code)),
    memberAt,
    life: { ...life, methods, callbacks, ends, slice },
  };
}

/** The hook that the closure at `site` becomes, if a framework or the owner's user is given it there. */
function roleAt(context: Context, owner: Owner, site: ts.Node, current: Hook | undefined): HookRole | undefined {
  const { parent } = wrapped(site);
  const call = callTaking(site);
  const given = call && callbackAt(context, call);
  const effect = call && given?.argument === site ? effectAt(context, call) : undefined;
  if (effect) return { phase: "setUp", effect: effect.callback, schedule: effect.repeats ? "repeatedly" : "later" };
  if (given?.callback.runs === "atEnd") return { phase: "tearDown" };
  if (given?.callback.runs === "atCleanup" || isCleanUpOf(context, current, site))
    return { phase: "tearDown", partOf: effectOf(current) };
  if (ts.isJsxExpression(parent) && ts.isJsxAttribute(parent.parent)) return { phase: "method" };
  if (!isFunction(owner.node)) return undefined;
  const member = membersReturnedBy(context, owner.node).find((own) => own === site || own === parent);
  if (owner.kind === "factory")
    return member && { phase: isEndOfFactory(context, owner.node, member) ? "tearDown" : "method" };
  // What a hook returns is a handler, which its caller may run any number of times.
  const result = ts.isArrayLiteralExpression(parent) ? parent : site;
  const isReturned = member !== undefined || (graphOwner(site) === owner.node && isReturnValue(result));
  return owner.kind === "component" && isReturned ? { phase: "method", schedule: "repeatedly" } : undefined;
}

/** Whether the effect returns the closure at `site`, or gives it to the parameter that takes its clean-up. */
function isCleanUpOf({ scopes }: Context, hook: Hook | undefined, site: ts.Node): boolean {
  if (!hook?.effect || !isFunction(hook.code)) return false;
  const { code, effect } = hook;
  if (effect.result === "cleanup") return graphOwner(site) === code && isReturnValue(site);
  const taker = scopes.bindingOf(callTaking(site)?.expression);
  return taker !== undefined && taker === code.parameters[effect.cleanupParameter ?? -1];
}
