/** Values whose construction shows more than their type does: a `Request` with a body, a `Response` with none. */
import ts from "typescript";
import type { Action } from "../contracts/format.js";
import { passesOption } from "../host/constant-arguments.js";
import { constantOf, isKnownNullish } from "../host/constants.js";
import { type Call, argumentsOf } from "../host/syntax.js";
import { type CompiledContract, compileContract } from "../protocols/compiled-contract.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, USAGES } from "../protocols/protocol.js";
import { query } from "../query/table.js";
import { memoize } from "../support/memo.js";

/** The protocol of what `call` makes, if its arguments give it a narrower one than that of its type. */
export function narrowedProtocol(context: Context, call: Call, protocol: Protocol): Protocol | undefined {
  const { exemptions, rules } = protocol.compiled;
  const isExempt = exemptions.some(({ callees, withoutArgument }) => {
    const argument = withoutArgument === undefined ? undefined : argumentsOf(call)[withoutArgument];
    return context.callees.matches(call, callees) && (!argument || isKnownNullish(constantOf(context, argument)));
  });
  if (isExempt) return exempted(protocol);
  const option = rules
    .flatMap(({ action }) => ("passedTo" in action ? (action.onlyIfBuiltWith ?? []) : []))
    .find((name) => ts.isNewExpression(call) && passesOption(context, call, name));
  return option === undefined ? undefined : builtWith(context, protocol, option);
}

const exempted = memoize((protocol: Protocol) =>
  under(protocol, compileContract({ discipline: "exempt", type: protocol.compiled.types })),
);

const builtWith = query((_: Context, protocol: Protocol, option: string): Protocol => {
  const granted = (action: string | Action): string | Action =>
    typeof action === "object" && "passedTo" in action && action.onlyIfBuiltWith === option
      ? { ...action, onlyIfBuiltWith: undefined }
      : action;
  const { contract } = protocol.compiled;
  return under(protocol, compileContract({ ...contract, consumedBy: contract.consumedBy?.map(granted) }));
});

function under(general: Protocol, compiled: CompiledContract): Protocol {
  return { ...general, usage: USAGES[compiled.contract.discipline], compiled, general };
}
