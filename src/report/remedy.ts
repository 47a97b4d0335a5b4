/** What a message tells the reader to do about a value that is lost. */
import ts from "typescript";
import type { Leak, Subject } from "../checks/findings.js";
import { releases } from "../contracts/lexicon.js";
import { longLivedResources } from "../contracts/long-lived.js";
import { isCall, receiverOf, wrapped } from "../host/syntax.js";
import { callsAny } from "../host/walk.js";
import type { Jump } from "../ir/graph.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, isTransaction } from "../protocols/protocol.js";
import { type Consumer, consumerAt, consumersOf, keyOf, spell } from "./consumers.js";
import { creationOf } from "./failure/precedents.js";
import { abandonerOf, afterFailureOf, creatorsOf, isSafe, safetyOf } from "./failure/safety.js";
import { mayHaveTransaction } from "./failure/transactions.js";

const MAX_QUOTE = 80;
const IN_CATCH = "in a `catch` block";
const PASS_ON = "Pass it to a function that consumes it";
const ROLL_BACK = "Roll back any open transaction";

/** An instruction to consume a value that a normal path loses, without its full stop. */
export function describeRemedy(leak: Leak): string {
  if (leak.protocol.usage === "atLeastOnce") return describeExamining(leak);
  const consumers = usableConsumersOf(leak);
  const abandoner = abandonerOf(leak);
  // A contract knows which of several releases suits the way that the value was made.
  const suits = (consumer: Consumer): boolean => safetyOf(leak, consumer) === "known";
  const first = (afterFailureOf(leak) && !abandoner ? consumers.find(suits) : undefined) ?? consumers[0];
  // Only the reader knows whether a way out means success.
  const isChoice = first && abandoner && safetyOf(leak, first) === "mayCommit";
  if (isChoice) return describeCall(leak, first, abandoner);
  return remedyByEvidence(leak) ?? (first ? describeCall(leak, first) : PASS_ON);
}

/**
 * Like `describeRemedy`, where `jump` is a failure. It advises no release that may commit. Unless the jump always
 * throws, it also says where the call goes: in a `finally` block only if every other path has that release too.
 */
export function describeRemedyAfterFailure(leak: Leak, jump: Jump): string {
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
  const others = written.some(({ hasArgument }) => hasArgument) ? [] : usableConsumersOf(leak);
  const consumers = [...others, ...written];
  const safe = consumers.find(isSafeAlways);
  const isFinal = written.length > 0 && written.every(isSafeAlways) && solution.events("return").length === 0;
  const abandoner = isFinal ? undefined : abandonerOf(leak);
  // A wrapper's `rollback()` leaves its connection. Where the function has that call, the release is what it lacks.
  const isCalled =
    abandoner?.name !== undefined &&
    releases.rollingBack.test(abandoner.name) &&
    callsAny(solution.problem.graph.unit, new Set([abandoner.name]));
  if (abandoner && !(isCalled && safe)) return at(describeCall(leak, abandoner), onFailure);
  if (!safe) {
    const release = written[0] ?? consumers[0];
    const subject = release ? quote(leak, release) : "Consuming it";
    return at(`${subject} may be right only after a success, so decide what becomes of the value`, onFailure);
  }

  const call = remedyByEvidence(leak) ?? describeCall(leak, safe);
  const release = at(call, isFinal ? "in a `finally` block" : onFailure);
  if (!mayHaveTransaction(leak)) return release;
  return `${isFinal ? at(ROLL_BACK, onFailure) : ROLL_BACK}, and ${uncapitalised(release)}`;
}

/** Like `describeRemedy`, for a value that an owner starts at `site` and should release, in code that may not exist yet. */
export function describeRemedyInOwner(context: Context, { name, container, protocol }: Subject, site: ts.Node): string {
  const consumer = consumerInOwner(context, protocol, site);
  const isItself = consumer?.form === "call" && name === undefined;
  const advice = longLivedResources.find((kind) => kind.name === protocol.name)?.advice;
  const remedy = advice ?? (isItself ? "Call it" : consumer ? `Call \`${spell(consumer, name)}\`` : PASS_ON);
  return (name ?? container) === undefined ? `Keep it in a variable, and ${uncapitalised(remedy)}` : remedy;
}

/** The release that the owner's code shows, or else the usual one. A function is looked for beside the value's creator. */
export function consumerInOwner(context: Context, protocol: Protocol, site: ts.Node): Consumer | undefined {
  const { evidence } = protocol;
  if ("releaser" in evidence && evidence.releaser.form === "argument")
    return { form: "function", name: onOneLine(evidence.releaser.callee) };
  const [consumer] = consumersOf(context, protocol);
  const module = consumer?.form === "function" && isCall(site) ? receiverOf(site) : undefined;
  return module && ts.isIdentifier(module)
    ? { form: "function", name: `${module.text}.${consumer?.name ?? ""}` }
    : consumer;
}

/** An instruction to release an inferred resource as its own code does, where its contract cannot say how. */
function remedyByEvidence({ protocol: { evidence }, name = "…" }: Subject): string | undefined {
  if (evidence.source !== "inference") return undefined;
  if (evidence.rule !== "pair") {
    const { releaser } = evidence;
    return releaser.form === "argument" ? `Call \`${onOneLine(releaser.callee)}(${name})\`` : undefined;
  }
  if (evidence.isFutile) return "Give both calls the same event and the same function, kept in a variable";
  return evidence.kind === "transaction" ? "Commit it or roll it back" : `Call \`${onOneLine(evidence.release)}\``;
}

function onOneLine(code: ts.Node): string {
  return code.getText().replace(/\s*\n\s*/g, " ");
}

function uncapitalised(sentence: string): string {
  return sentence.charAt(0).toLowerCase() + sentence.slice(1);
}

/** The consumers to advise. A receiver's method, like `pool.end()`, counts only if no method of the value will do. */
function usableConsumersOf(leak: Leak): Consumer[] {
  const consumers = consumersOf(leak.solution.problem.engine, leak.protocol);
  const hasMethod = consumers.some(({ form }) => form === "method");
  const onReceiver = consumers.filter(({ form }) => form === "receiverMethod");
  const isOnReceiver = !hasMethod && onReceiver.length > 0 && receiverAt(leak) !== undefined;
  return isOnReceiver ? onReceiver : consumers.filter((own) => !hasMethod || !onReceiver.includes(own));
}

function receiverAt({ site }: Leak): ts.Expression | undefined {
  return isCall(site) ? receiverOf(site) : undefined;
}

function describeCall(leak: Leak, ...choices: readonly Consumer[]): string {
  if (choices[0]?.form === "call" && leak.name === undefined) return "Call it";
  // The call that removes a folder takes options, which differ from one library to the next.
  const isUnwritten = !choices[0]?.written && writtenReleasesOf(leak).length === 0;
  if (isUnwritten && choices[0]?.form === "function" && releases.ofFile.test(choices[0].name)) return "Remove it";
  return `Call ${choices.map((consumer) => quote(leak, consumer)).join(" or ")}`;
}

function quote(leak: Leak, consumer: Consumer): string {
  // A release may need more than the value, as `rm(folder, { recursive: true })` and `semaphore.release(3)` do.
  const isLike = (own: Consumer): boolean =>
    keyOf(own) === keyOf(consumer) && !(own.hasArgument && leak.name !== undefined);
  const written = (consumer.written ?? writtenReleasesOf(leak).findLast(isLike)?.written)?.getText();
  if (written && written.length <= MAX_QUOTE && !written.includes("\n")) return `\`${written}\``;
  const owner = consumer.form === "function" ? ownerOfCreator(leak) : "";
  return `\`${owner}${spell(consumer, leak.name, receiverAt(leak)?.getText())}\``;
}

function writtenReleasesOf({ solution }: Leak): Consumer[] {
  return solution.events("release").flatMap(({ by }) => consumerAt(by) ?? []);
}

/** The creator's receiver as a prefix, or "": `pool.` for `pool.acquire()`, so that advice reads `pool.release(…)`. */
function ownerOfCreator(leak: Leak): string {
  const call = creationOf(leak);
  const owner = call && creatorsOf(leak).length > 0 ? receiverOf(call) : undefined;
  return owner && !isCall(owner) ? `${owner.getText()}.` : "";
}

function describeExamining({ loss, site }: Leak): string {
  const { parent } = wrapped(site);
  const isReturned = loss.how === "ignored" || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  return `${isReturned ? "Examine it here" : "Examine it, return it"}, or discard it on purpose with \`void\``;
}
