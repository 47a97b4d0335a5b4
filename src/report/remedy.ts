/** What a message tells the reader to do about a value that is lost. */
import ts from "typescript";
import type { Leak } from "../checks/findings.js";
import type { Jump } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { isTransaction } from "../protocols/protocol.js";
import { isCall, receiverOf, wrapped } from "../host/syntax.js";
import { type Consumer, consumerAt, consumersOf, keyOf, spell } from "./consumers.js";
import { remedyByEvidence } from "./evidence.js";
import { abandonerOf, afterFailureOf, isSafe, safetyOf } from "./failure/safety.js";
import { mayHaveTransaction } from "./failure/transactions.js";

const MAX_QUOTE = 80;
const IN_CATCH = "in a `catch` block";
const ROLL_BACK = "Roll back any open transaction";

/** An instruction to consume a value that a normal path loses, without its full stop. */
export function describeRemedy(context: Context, leak: Leak): string {
  if (leak.protocol.usage === "atLeastOnce") return describeExamining(leak);
  const consumers = usableConsumersOf(context, leak);
  const abandoner = abandonerOf(leak);
  // A contract knows which of several releases suits the way that the value was made.
  const suits = (consumer: Consumer): boolean => safetyOf(leak, consumer) === "known";
  const first = (afterFailureOf(leak) && !abandoner ? consumers.find(suits) : undefined) ?? consumers[0];
  // Only the reader knows whether a way out means success.
  const isChoice = first && abandoner && safetyOf(leak, first) === "mayCommit";
  if (isChoice) return describeCall(context, leak, first, abandoner);
  return (
    remedyByEvidence(leak) ?? (first ? describeCall(context, leak, first) : "Pass it to a function that consumes it")
  );
}

/**
 * The same where `jump` is a failure. It names no release that may commit. Unless the jump is a `throw`, it also says
 * where the call goes: in a `finally` block only if every other path has that release too.
 */
export function describeRemedyAfterFailure(context: Context, leak: Leak, jump: Jump): string {
  const { protocol, solution } = leak;
  // A generator that is left runs its `finally` blocks, and no `catch`.
  const onFailure = jump.kind === "yield" ? "on that way out" : IN_CATCH;
  const isThrow = jump.kind === "throw" || jump.kind === "never";
  const at = (instruction: string, where: string): string => (isThrow ? instruction : `${instruction} ${where}`);
  if (protocol.usage === "atLeastOnce") return at(describeExamining(leak), "first");
  if (isTransaction(protocol)) return at("Roll it back", onFailure);

  const written = writtenReleasesOf(leak);
  const isSafeAlways = (release: Consumer): boolean => isSafe(safetyOf(leak, release));
  // `client.release(true)` destroys the connection, and the plain call is no substitute.
  const others = written.some(({ hasArgument }) => hasArgument) ? [] : usableConsumersOf(context, leak);
  const consumers = [...others, ...written];
  const safe = consumers.find(isSafeAlways);
  const isFinal = written.length > 0 && written.every(isSafeAlways) && solution.events("return").length === 0;
  const abandoner = isFinal ? undefined : abandonerOf(leak);
  if (abandoner) return at(describeCall(context, leak, abandoner), onFailure);
  if (!safe) {
    const release = written[0] ?? consumers[0];
    const subject = release ? quote(context, leak, release) : "Consuming it";
    return at(`${subject} may be right only after a success, so decide what becomes of the value`, onFailure);
  }

  const call = remedyByEvidence(leak) ?? describeCall(context, leak, safe);
  const release = at(call, isFinal ? "in a `finally` block" : onFailure);
  if (!mayHaveTransaction(leak)) return release;
  return `${isFinal ? at(ROLL_BACK, onFailure) : ROLL_BACK}, and ${uncapitalised(release)}`;
}

export function uncapitalised(sentence: string): string {
  return sentence.charAt(0).toLowerCase() + sentence.slice(1);
}

/** Ending the whole pool is no way to give one connection back, so a receiver's method counts only for want of others. */
function usableConsumersOf(context: Context, leak: Leak): Consumer[] {
  const consumers = consumersOf(context, leak.protocol);
  const hasMethod = consumers.some(({ form }) => form === "method");
  const onReceiver = consumers.filter(({ form }) => form === "receiverMethod");
  const isOnReceiver = !hasMethod && onReceiver.length > 0 && receiverAt(leak) !== undefined;
  return isOnReceiver ? onReceiver : consumers.filter((own) => !hasMethod || !onReceiver.includes(own));
}

function receiverAt({ site }: Leak): ts.Expression | undefined {
  return isCall(site) ? receiverOf(site) : undefined;
}

function describeCall(context: Context, leak: Leak, ...choices: readonly Consumer[]): string {
  if (choices[0]?.form === "call" && leak.name === undefined) return "Call it";
  return `Call ${choices.map((consumer) => quote(context, leak, consumer)).join(" or ")}`;
}

function quote(context: Context, leak: Leak, consumer: Consumer): string {
  // A release may need more than the value, as `rm(folder, { recursive: true })` and `semaphore.release(3)` do.
  const isLike = (own: Consumer): boolean =>
    keyOf(own) === keyOf(consumer) && !(own.hasArgument && leak.name !== undefined);
  const written = (consumer.written ?? writtenReleasesOf(leak).findLast(isLike)?.written)?.getText();
  if (written && written.length <= MAX_QUOTE && !written.includes("\n")) return `\`${written}\``;
  const owner = consumer.form === "function" ? ownerOfCreator(context, leak) : "";
  return `\`${owner}${spell(consumer, leak.name, receiverAt(leak)?.getText())}\``;
}

function writtenReleasesOf({ solution }: Leak): Consumer[] {
  return solution.events("release").flatMap(({ by }) => consumerAt(by) ?? []);
}

/** What `pool.acquire()` gives is taken back by `pool.release()`. */
function ownerOfCreator({ callees }: Context, { solution, protocol }: Leak): string {
  const { site } = solution.problem.origin.state.acquired;
  const isCreator = isCall(site) && protocol.compiled.creators.some((own) => callees.matches(site, own.callees));
  const owner = isCreator ? receiverOf(site) : undefined;
  return owner && !isCall(owner) ? `${owner.getText()}.` : "";
}

function describeExamining({ loss, site }: Leak): string {
  const { parent } = wrapped(site);
  const isReturned = loss.how === "ignored" || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  return `${isReturned ? "Examine it here" : "Examine it, return it"}, or discard it on purpose with \`void\``;
}
