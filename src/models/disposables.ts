/** What a method does to a type that is known only by a member, such as `[Symbol.dispose]`, and has no list of its own. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects, useIf } from "../protocols/effects.js";
import { failsAfter, followsFailedRelease } from "../protocols/inference/guards.js";
import { type Protocol, declarationsOf } from "../protocols/protocol.js";
import { isAllowedAfter, membersThat } from "../protocols/terms.js";
import { implementationOf } from "../host/callees.js";
import { type Call, argumentsOf, calleeOf, isCallOnThis, lastNameOf } from "../host/syntax.js";
import { walkCode } from "../host/walk.js";

export function effectsOfDisposableMethod(
  context: Context,
  protocol: Protocol,
  member: string,
  call: Call,
): Effects | undefined {
  const { terms } = protocol;
  const helpers = (terms.contract.typesWithMember ?? []).flatMap((name) =>
    methodsCalledBy(declarationsOf(context, protocol, name)),
  );
  const disposers = new Set(helpers.filter((name) => !isAllowedAfter(terms, name)));
  // Of several steps, such as flush and shut down, it is not known which makes the value unusable.
  if (disposers.has(member)) return [disposers.size === 1 ? CONSUME_REPEATABLY : DISCHARGE];
  const releasers = [...membersThat("consumes", terms), ...disposers];
  if (isQuery(context, call) || followsFailedRelease(context, call, releasers)) return [];
  const { type } = protocol;
  return type && context.callees.bodyOf(call) ? useIf(failsAfter(context, type, releasers, call)) : undefined;
}

/** A method that takes nothing and answers yes or no is a status query. */
function isQuery({ callees }: Context, call: Call): boolean {
  const [signature] = argumentsOf(call).length === 0 ? callees.signaturesOf(call) : [];
  return signature !== undefined && tsutils.isTypeFlagSet(signature.getReturnType(), ts.TypeFlags.BooleanLike);
}

/** The methods that these methods call on `this`. */
function methodsCalledBy(declarations: readonly ts.Node[]): string[] {
  const names: string[] = [];
  for (const body of declarations.flatMap((declaration) => implementationOf(declaration) ?? [])) {
    walkCode(body, (node) => {
      if (isCallOnThis(node)) names.push(lastNameOf(calleeOf(node)) ?? "");
    });
  }
  return names;
}
