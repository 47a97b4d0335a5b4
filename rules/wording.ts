/** The phrases that messages are made of. */
import ts from "typescript";
import type { Finding } from "../src/analysis/findings.js";
import { type Consumer, consumersOf } from "../src/classify/advice.js";
import type { Fate } from "../src/classify/effects.js";
import { isUndoing } from "../src/classify/releases.js";
import { calleeOf, isCall, lastNameOf, receiverOf } from "../src/classify/syntax.js";
import type { Jump } from "../src/graph/graph.js";
import type { Checked } from "./listen.js";
import type { Source } from "./source.js";

/** How a sentence starts that is about the value. */
export function describeValue({ name, container, kind }: Finding): string {
  if (name !== undefined) return `\`${name}\``;
  return container === undefined ? `This ${kind.name}` : `The ${kind.name} in \`${container}\``;
}

export function describeFate(fate: Fate | "returned"): string {
  return fate === "moved" || fate === "stored" || fate === "returned" ? fate : "consumed";
}

export function describeJump({ kind, site }: Jump, source: Source): string {
  const { start, end } = source.locationOf(site);
  const line = `on line ${String(start.line)}`;
  const name = isCall(site) ? lastNameOf(calleeOf(site)) : undefined;
  const callee = name === undefined ? "the call" : `\`${ts.isNewExpression(site) ? "new " : ""}${name}()\``;
  switch (kind) {
    case "return":
    case "throw":
    case "break":
    case "continue":
      return `at the \`${kind}\` ${line}`;
    case "await":
      return `if the \`await\` ${line} rejects`;
    case "yield":
      return `if the generator is left at the \`yield\` ${line}`;
    case "call":
      return `if ${callee} ${line} throws`;
    case "never":
      return `when ${callee} ${line} throws`;
    case "end":
      if (ts.isSourceFile(site))
        return `when the module ends on line ${String(source.lineOf(site.statements.at(-1) ?? site))}`;
      return `when the ${ts.isIterationStatement(site, false) ? "iteration" : "function"} ends on line ${String(end.line)}`;
  }
}

/** An instruction to consume the value, without its full stop. */
export function describeRemedy({ name, kind, site }: Finding, { analysis }: Checked, followsFailure = false): string {
  if (kind.discipline === "mustUse") return "Examine it, return it, or discard it on purpose with `void`";
  const consumers = consumersOf(analysis.engine.classifier, kind);
  const receiver = isCall(site) ? receiverOf(site) : undefined;
  // Ending the whole pool is no way to give one connection back.
  const hasMethod = consumers.some(({ form }) => form === "method");
  const onReceiver = receiver && !hasMethod ? consumers.find(({ form }) => form === "receiverMethod") : undefined;
  const undoing = followsFailure
    ? consumers.find((consumer) => "name" in consumer && isUndoing(consumer.name))
    : undefined;
  const consumer = onReceiver ?? undoing ?? consumers[0];
  if (!consumer) return "Pass it to a function that consumes it";
  return consumer.form === "call" && name === undefined
    ? "Call it"
    : `Call \`${spell(consumer, name, receiver?.getText())}\``;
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
      return member(name ?? "", consumer.name);
    case "receiverMethod":
      return member(lock, consumer.name);
  }
}
