/** What a method does to a type that is known only by a member, such as `[Symbol.dispose]`, and has no list of its own. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { implementationOf } from "../host/callees.js";
import { isCallOnThis } from "../host/mentions.js";
import { type Call, argumentsOf, nameOfCallee } from "../host/syntax.js";
import { callsIn } from "../host/walk.js";
import type { Context } from "../protocols/context.js";
import { CONSUME_REPEATABLY, DISCHARGE, type Effects } from "../protocols/effects.js";
import { type Protocol, declarationsOf } from "../protocols/protocol.js";
import { isAllowedAfter, membersThat } from "../protocols/compiled-contract.js";
import { effectsAfterRelease, followsFailedRelease } from "./after-release.js";

export function effectsOfDisposableMethod(
  context: Context,
  protocol: Protocol,
  member: string,
  call: Call,
): Effects | undefined {
  const { compiled } = protocol;
  const helpers = (compiled.contract.typesWithMember ?? []).flatMap((name) =>
    methodsCalledBy(declarationsOf(context, protocol, name)),
  );
  const disposers = new Set(helpers.filter((name) => !isAllowedAfter(compiled, name)));
  // Of several steps, such as flush and shut down, it is not known which makes the value unusable.
  if (disposers.has(member)) return [disposers.size === 1 ? CONSUME_REPEATABLY : DISCHARGE];
  const releasers = [...membersThat("consumes", compiled), ...disposers];
  if (isQuery(context, call) || followsFailedRelease(context, call, releasers)) return [];
  const { type } = protocol;
  return type && context.callees.bodyOf(call) ? effectsAfterRelease(context, type, releasers, call) : undefined;
}

/** A method that takes nothing and answers yes or no is a status query. */
function isQuery({ callees, types }: Context, call: Call): boolean {
  const [signature] = argumentsOf(call).length === 0 ? callees.signaturesOf(call) : [];
  return signature !== undefined && tsutils.isTypeFlagSet(types.resultOf(signature), ts.TypeFlags.BooleanLike);
}

/** The methods that these methods call on `this`. */
function methodsCalledBy(declarations: readonly ts.Node[]): string[] {
  const bodies = declarations.flatMap((declaration) => implementationOf(declaration) ?? []);
  return bodies.flatMap(callsIn).filter(isCallOnThis).map(nameOfCallee);
}
