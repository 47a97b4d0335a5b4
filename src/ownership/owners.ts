/** Finds the owners that the lifecycles describe, and the code that is each of their hooks. */
import ts from "typescript";
import { type HookPattern, type Lifecycle, type SlotPattern, lifecycles } from "../contracts/lifecycles.js";
import { controlOf } from "../dataflow/control.js";
import { implementationOf } from "../host/callees.js";
import { isHidden, layoutOf } from "../host/class-layout.js";
import { accessOf, callOf, callTakingFunction } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import {
  type Access,
  type FunctionNode,
  type Unit,
  argumentsOf,
  bindingNaming,
  callTaking,
  classOfThis,
  contains,
  enclosingFunction,
  isCall,
  isConstant,
  isFunction,
  isUnit,
  memberOf,
  nameOf,
} from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import { samePath } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import { lowerOwner } from "../lower/owner.js";
import { contractIndexes } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { query } from "../query/table.js";
import { allocationSitesIn } from "./acquisitions.js";

/** The callbacks in the same file that `unit` has run as effects, as by `useEffect`. */
export function effectsIn({ callees, contracts }: Context, unit: Unit): FunctionNode[] {
  return [...allocationSitesIn(unit)].filter(isCall).flatMap((call) => {
    const [callback] = argumentsOf(call);
    const isEffect =
      callback !== undefined && callees.lookUp(call, contractIndexes(contracts).effectRunners).length > 0;
    const code = isEffect ? callees.functionAt(callback) : undefined;
    return code?.getSourceFile() === call.getSourceFile() ? code : [];
  });
}

/** The class that is checked along with `unit`, because that is the first of its members. */
export function classesAt(unit: Unit): ts.ClassLikeDeclaration[] {
  const owner = classOfThis(unit);
  return owner && layoutOf(owner).members[0] === unit ? [owner] : [];
}

export function graphOfEffect(context: Context, effect: FunctionNode): Graph {
  const isSlot = ({ variable: { binding }, path }: Place): boolean =>
    slotsOf("effect").some((slot) => {
      const [value] = binding && isConstant(binding) ? context.scopes.valuesOf(binding) : [];
      if (slot === "fields" || !value || !isCall(value) || !samePath(path, [slot.property])) return false;
      return context.callees.matches(value, [slot.resultOf]);
    });
  const tearDown = tearDownsOf("effect").includes("returned") ? "returned" : [];
  return lowerOwner(context, effect, {
    setUp: [effect],
    life: { node: effect, methods: [], callbacks: [], tearDown, isSlot },
  });
}

/**
 * The graph of an instance, sliced by `fields`: it has only the members that can get to one of those, or to the code
 * at one of `sites`. Leaving out any other leaves out no path that concerns them.
 */
export function graphOfClass(
  context: Context,
  owner: ts.ClassLikeDeclaration,
  fields: ReadonlySet<string>,
  sites: readonly ts.Node[],
): Graph {
  const { members, uses, named } = layoutOf(owner);
  const slice = new Set<ts.Node>();
  const pending = [...sites, ...[...fields].flatMap((field) => uses.get(field) ?? [])];
  for (const site of pending) {
    for (
      let code = ts.findAncestor(site, isUnit);
      code && contains(owner, code) && !slice.has(code);
      code = enclosingFunction(code)
    ) {
      const binding = bindingNaming(code);
      slice.add(code);
      pending.push(
        ...(code.parent === owner
          ? (uses.get(nameOf(code) ?? "") ?? [])
          : binding
            ? context.scopes.mentionsOf(binding)
            : []),
      );
    }
  }

  const tearDown = endsOf(context, owner);
  const [setUp, methods, callbacks] = [new Array<Unit>(), new Array<FunctionNode>(), new Array<FunctionNode>()];
  for (const member of members.filter((own) => slice.has(own))) {
    const [code, name] = [codeOf(member), nameOf(member)];
    if (!code || ts.isConstructorDeclaration(member)) setUp.push(member);
    else if (name !== undefined && !isHidden(member)) methods.push(code);
    else if (name === undefined || !uses.has(name)) callbacks.push(code);
  }
  // Fields get their values before the constructor runs, wherever they are declared.
  setUp.sort((left, right) => Number(ts.isConstructorDeclaration(left)) - Number(ts.isConstructorDeclaration(right)));
  const memberAt = (access: Access, isEnding: boolean): FunctionNode | "unrelated" | undefined => {
    const member =
      access.expression.kind === ts.SyntaxKind.SuperKeyword ? undefined : named.get(memberOf(access) ?? "");
    // An inherited end may call a method that this class overrides.
    if (!member) return isEnding ? context.declarations.at(access).map(implementationOf).find(Boolean) : undefined;
    // In a tear-down, any member may do the release by way of another object.
    return slice.has(member) ? codeOf(member) : isEnding ? undefined : codeOf(member) && "unrelated";
  };
  const isSlot = ({ variable, path: [field = "", inner] }: Place): boolean =>
    slotsOf("class").includes("fields") && variable.role === "this" && fields.has(field) && inner === undefined;
  const life = {
    node: owner,
    methods: methods.filter((code) => !tearDown.includes(code)),
    callbacks,
    tearDown,
    slice,
    isSlot,
  };
  return lowerOwner(context, members[0] ?? owner.getSourceFile(), { setUp, memberAt, life });
}

/** The methods that a user calls to be done with an instance. Any one of them may do the work for the others. */
export const endsOf = query((context: Context, owner: ts.ClassLikeDeclaration): readonly FunctionNode[] => {
  const isOptional = ({ questionToken, initializer }: ts.ParameterDeclaration): boolean =>
    (questionToken ?? initializer) !== undefined;
  const matching = (hook: HookPattern): FunctionNode[] =>
    layoutOf(owner)
      .members.filter((member) => hook !== "returned" && hook.member.test(nameOf(member) ?? "") && !isHidden(member))
      .filter(
        (member) =>
          !layoutOf(owner)
            .uses.get(nameOf(member) ?? "")
            ?.some((use) => isRunPeriodically(context, use)),
      )
      .flatMap((member) => codeOf(member) ?? [])
      .filter(({ parameters }) => parameters.every(isOptional));
  return (
    tearDownsOf("class")
      .map(matching)
      .find(({ length }) => length > 0) ?? []
  );
});

/** Whether the method named at `use` runs at every tick of an interval. It is then a job, whatever it is called. */
function isRunPeriodically(context: Context, use: ts.Node): boolean {
  const call = callOf(use);
  const timer = call ? callTakingFunction(graphOwner(call)) : callTaking(accessOf(use)?.parent ?? use);
  if (!timer || !context.callees.hasRole(timer, "runOnInterval")) return false;
  const graph = call && context.graphOf(graphOwner(call));
  return !graph?.sites.get(call ?? use)?.some((node) => controlOf(graph).decidersOf(node).length > 0);
}

function codeOf(member: Unit): FunctionNode | undefined {
  return isFunction(member) ? member : implementationOf(member);
}

function tearDownsOf(owner: Lifecycle["owner"]): HookPattern[] {
  return lifecycles.flatMap((lifecycle) => (lifecycle.owner === owner ? lifecycle.tearDown : []));
}

function slotsOf(owner: Lifecycle["owner"]): SlotPattern[] {
  return lifecycles.flatMap((lifecycle) => (lifecycle.owner === owner ? lifecycle.slots : []));
}
