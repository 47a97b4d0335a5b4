/** The phrases that messages are made of. */
import ts from "typescript";
import type { Finding, Leak, Subject } from "../checks/findings.js";
import type { Jump } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { chainLinkAt } from "../typescript/promises.js";
import { callTaking, calleeOf, isCall, lastNameOf, receiverOf, wrapped } from "../typescript/syntax.js";
import { type Consumer, consumersOf } from "./advice.js";
import { isReleasing, isUndoing } from "./releases.js";
import { runtimeOf } from "./movable.js";

/** How a sentence starts that is about the value. */
export function describeValue({ name, container, protocol }: Subject): string {
  if (name !== undefined) return `\`${name}\``;
  return container === undefined ? `This ${protocol.name}` : `The ${protocol.name} in \`${container}\``;
}

/** The line that a reader sees an offset of the file on. In a `.vue` file, TypeScript sees only the script. */
export type LineAt = (offset: number) => number;

export function lineOf(node: ts.Node, lineAt: LineAt): string {
  return String(lineAt(node.getStart()));
}

/** A link of a promise chain starts where the whole chain does, so its method's name stands for it. */
export function ownPartOf(site: ts.Node): ts.Node {
  const callee = chainLinkAt(site)?.call.expression;
  return callee && ts.isPropertyAccessExpression(callee) ? callee.name : site;
}

export function describeJump({ kind, site }: Jump, lineAt: LineAt): string {
  const line = `on line ${lineOf(ownPartOf(site), lineAt)}`;
  const name = isCall(site) ? lastNameOf(calleeOf(site)) : undefined;
  const callee = name === undefined ? "the call" : `\`${ts.isNewExpression(site) ? "new " : ""}${name}()\``;
  switch (kind) {
    case "return":
    case "throw":
    case "break":
    case "continue":
      return `at the \`${kind}\` ${line}`;
    case "await":
      return `if the ${ts.isAwaitExpression(site) || !ts.isExpression(site) ? "`await`" : "promise"} ${line} rejects`;
    case "yield":
      return `if the generator is left at the \`yield\` ${line}`;
    case "call":
      return `if ${callee} ${line} throws`;
    case "never":
      return `when ${callee} ${line} throws`;
    case "end":
      if (ts.isSourceFile(site))
        return `when the module ends on line ${lineOf(site.statements.at(-1) ?? site, lineAt)}`;
      return `when the ${ts.isIterationStatement(site, false) ? "iteration" : "function"} ends on line ${String(lineAt(site.end))}`;
  }
}

/** An instruction to consume the value, without its full stop. */
export function describeRemedy(context: Context, finding: Leak, followsFailure = false): string {
  const { name, protocol, site } = finding;
  if (protocol.usage === "atLeastOnce") return describeExamining(finding);
  const consumers = consumersOf(context, protocol);
  const receiver = isCall(site) ? receiverOf(site) : undefined;
  // Ending the whole pool is no way to give one connection back.
  const hasMethod = consumers.some(({ form }) => form === "method");
  const onReceiver = receiver && !hasMethod ? consumers.find(({ form }) => form === "receiverMethod") : undefined;
  const undoing = consumers.find((own) => "name" in own && isUndoing(own.name));
  const consumer = onReceiver ?? (followsFailure ? undoing : undefined) ?? consumers[0];
  if (!consumer) return "Pass it to a function that consumes it";
  if (consumer.form === "call") return name === undefined ? "Call it" : `Call \`${name}()\``;
  if (consumer.form === "function")
    return `Call \`${writtenRelease(finding) ?? ownerOfCreator(context, finding) + spell(consumer, name)}\``;
  // Only the reader knows whether a way out means success.
  const choices =
    undoing && undoing !== consumer && !isReleasing(consumer.name, protocol) ? [consumer, undoing] : [consumer];
  return `Call ${choices.map((own) => `\`${spell(own, name, receiver?.getText())}\``).join(" or ")}`;
}

/** A function may need more than the value, as `rm(folder, { recursive: true })` does. */
function writtenRelease({ solution }: Leak): string | undefined {
  const by = solution.events("release").at(-1)?.by;
  const call = by && !by.within ? callTaking(by.site) : undefined;
  const text = call?.arguments?.slice(1).every(ts.isObjectLiteralExpression) ? call.getText() : undefined;
  return text?.includes("\n") ? undefined : text;
}

/** What `pool.acquire()` gives is taken back by `pool.release()`. */
function ownerOfCreator({ callees }: Context, { solution, protocol }: Leak): string {
  const { site } = solution.problem.origin.state.acquired;
  const isCreator = isCall(site) && protocol.terms.creators.some((own) => callees.matches(site, own.callees));
  const owner = isCreator ? receiverOf(site) : undefined;
  return owner && !isCall(owner) ? `${owner.getText()}.` : "";
}

function describeExamining({ loss, site }: Leak): string {
  const { parent } = wrapped(site);
  const isReturned = loss.how === "ignored" || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  return `${isReturned ? "Examine it here" : "Examine it, return it"}, or discard it on purpose with \`void\``;
}

/** The end of a sentence of advice, for a value that `move()` takes. */
export function describeMove({ protocol, solution }: Finding): string {
  return runtimeOf(solution.problem.engine, protocol) ? ", or hand it over with `move()`" : "";
}

/** The code that consumes the value `name`, or releases `lock`. */
export function spell(consumer: Consumer, name: string | undefined, lock = ""): string {
  const member = (object: string, key: string): string => `${object}${key.startsWith("[") ? "" : "."}${key}()`;
  switch (consumer.form) {
    case "call":
      return `${name ?? "value"}()`;
    case "function":
      return `${consumer.name}(${name ?? "…"})`;
    case "method":
      return member(name ?? "", consumer.name) + (consumer.completedBy ? member("", consumer.completedBy) : "");
    case "receiverMethod":
      return member(lock, consumer.name);
  }
}
