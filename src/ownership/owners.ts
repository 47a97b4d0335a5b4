/** Finds the owners that the lifecycles describe, and the code that is each of their hooks. */
import ts from "typescript";
import { type HookPattern, type Lifecycle, type SlotPattern, lifecycles } from "../contracts/lifecycles.js";
import { implementationOf } from "../host/callees.js";
import { isHidden, layoutOf } from "../host/class-layout.js";
import {
  type Access,
  type Call,
  type FunctionNode,
  type Unit,
  argumentsOf,
  bindingNaming,
  contains,
  isCall,
  isConstant,
  isFunction,
  isUnit,
  memberOf,
  nameOf,
  enclosingFunction,
} from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import { samePath } from "../ir/paths.js";
import type { Place } from "../ir/places.js";
import { lowerOwner } from "../lower/owner.js";
import type { Context } from "../protocols/context.js";
import { contractIndexes } from "../protocols/compiled-contract.js";
import { memoize } from "../support/memo.js";

/** The callback that `call` runs as an effect, as `useEffect` does, if the callback is in the same file. */
export function effectRunBy({ callees, contracts }: Context, call: Call): FunctionNode | undefined {
  const [callback] = argumentsOf(call);
  const isEffect = callback !== undefined && callees.lookUp(call, contractIndexes(contracts).effectRunners).length > 0;
  const code = isEffect ? callees.functionAt(callback) : undefined;
  return code?.getSourceFile() === call.getSourceFile() ? code : undefined;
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

  const tearDown = endsOf(owner);
  const [setUp, methods, callbacks] = [new Array<Unit>(), new Array<FunctionNode>(), new Array<FunctionNode>()];
  for (const member of members.filter((own) => slice.has(own))) {
    const [code, name] = [codeOf(member), nameOf(member)];
    if (!code || ts.isConstructorDeclaration(member)) setUp.push(member);
    else if (name !== undefined && !isHidden(member)) methods.push(code);
    else if (name === undefined || !uses.has(name)) callbacks.push(code);
  }
  // Fields get their values before the constructor runs, wherever they are declared.
  setUp.sort((left, right) => Number(ts.isConstructorDeclaration(left)) - Number(ts.isConstructorDeclaration(right)));
  const memberAt = (access: Access): FunctionNode | "unrelated" | undefined => {
    const member =
      access.expression.kind === ts.SyntaxKind.SuperKeyword ? undefined : named.get(memberOf(access) ?? "");
    const code = member && codeOf(member);
    return code && (slice.has(member) ? code : "unrelated");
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
export const endsOf = memoize((owner: ts.ClassLikeDeclaration): readonly FunctionNode[] => {
  const isOptional = ({ questionToken, initializer }: ts.ParameterDeclaration): boolean =>
    (questionToken ?? initializer) !== undefined;
  const matching = (hook: HookPattern): FunctionNode[] =>
    layoutOf(owner)
      .members.filter((member) => hook !== "returned" && hook.member.test(nameOf(member) ?? "") && !isHidden(member))
      .flatMap((member) => codeOf(member) ?? [])
      .filter(({ parameters }) => parameters.every(isOptional));
  return (
    tearDownsOf("class")
      .map(matching)
      .find(({ length }) => length > 0) ?? []
  );
});

function codeOf(member: Unit): FunctionNode | undefined {
  return isFunction(member) ? member : implementationOf(member);
}

function tearDownsOf(owner: Lifecycle["owner"]): HookPattern[] {
  return lifecycles.flatMap((lifecycle) => (lifecycle.owner === owner ? lifecycle.tearDown : []));
}

function slotsOf(owner: Lifecycle["owner"]): SlotPattern[] {
  return lifecycles.flatMap((lifecycle) => (lifecycle.owner === owner ? lifecycle.slots : []));
}
