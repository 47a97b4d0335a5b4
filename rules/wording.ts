/** The phrases that messages are made of. */
import ts from "typescript";
import type { Finding } from "../src/analysis/findings.js";
import { type Consumer, consumersOf } from "../src/classify/advice.js";
import type { Fate } from "../src/classify/effects.js";
import { calleeOf, isCall, lastNameOf } from "../src/classify/syntax.js";
import type { Jump } from "../src/graph/graph.js";
import type { Checked } from "./listen.js";
import type { Source } from "./source.js";

/** How a sentence starts that is about the value. */
export function describeValue({ name, kind }: Finding): string {
  return name === undefined ? `This ${kind.name}` : `\`${name}\``;
}

export function describeFate(fate: Fate | "returned"): string {
  if (fate === "deferred") return "consumed";
  return fate === "moved" || fate === "stored" || fate === "returned" ? fate : "consumed";
}

export function describeJump({ kind, site }: Jump, source: Source): string {
  const { start, end } = source.locationOf(site);
  const line = `on line ${String(start.line)}`;
  const name = isCall(site) ? lastNameOf(calleeOf(site)) : undefined;
  const callee = name === undefined ? "the call" : `\`${name}()\``;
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
    case "end": {
      const construct = ts.isSourceFile(site)
        ? "module"
        : ts.isIterationStatement(site, false)
          ? "iteration"
          : "function";
      return `when the ${construct} ends on line ${String(ts.isSourceFile(site) ? source.lineOf(site.statements.at(-1) ?? site) : end.line)}`;
    }
  }
}

/** An instruction to consume the value, without its full stop. */
export function describeRemedy({ name, kind, site }: Finding, { analysis }: Checked): string {
  if (kind.discipline === "mustUse") return "Examine it, return it, or discard it on purpose with `void`";
  const [consumer] = consumersOf(analysis.engine.classifier, kind);
  const receiver = isCall(site) ? calleeOf(site) : undefined;
  const lock = receiver && ts.isPropertyAccessExpression(receiver) ? receiver.expression.getText() : "";
  return consumer ? `Call \`${spell(consumer, name, lock)}\`` : "Pass it to a function that consumes it";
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
