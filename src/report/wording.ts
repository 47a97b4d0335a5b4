/** The phrases that messages are made of. */
import ts from "typescript";
import type { Leak, Subject } from "../checks/findings.js";
import type { Jump } from "../ir/graph.js";
import { chainLinkAt } from "../host/promises.js";
import { calleeOf, contains, isCall, isLoop, lastNameOf, nameOfCallee } from "../host/syntax.js";
import { fateOf } from "./verbs.js";

/** The value as the subject of a sentence: "`file`", "This listener" or "The listener in `handlers`". */
export function describeValue({ name, container, protocol }: Subject): string {
  if (name !== undefined) return `\`${name}\``;
  return container === undefined ? `This ${protocol.name}` : `The ${protocol.name} in \`${container}\``;
}

/** The value as the subject of a sentence, with the evidence if it is inferred: "`lease`, which is closed on line 30,". */
export function withEvidence(leak: Leak, lineAt: LineAt): string {
  const {
    protocol: { evidence },
    solution,
  } = leak;
  const value = describeValue(leak);
  if (evidence.source !== "inference") return value;
  const creator = `\`${ts.isNewExpression(evidence.creator) ? "new " : ""}${nameOfCallee(evidence.creator)}()\``;
  switch (evidence.rule) {
    case "intent":
    case "pair": {
      const line = lineOf(evidence.release, lineAt);
      const release = solution.events("release").find(({ by }) => contains(evidence.release, by.site));
      return evidence.rule === "pair" && evidence.isFutile
        ? `${value}, which line ${line} fails to remove because it is given another function or event,`
        : `${value}, which is ${fateOf(solution.problem.engine, leak, release?.by)} on line ${line},`;
    }
    case "agreement":
      return `${value}, which ${String(evidence.others.length)} other callers of ${creator} release,`;
    case "class":
      return `${value}, which holds ${/^[aeiou]/i.test(evidence.held) ? "an" : "a"} ${evidence.held},`;
    case "setUp":
      return `${value}, which is connected and not yet handed over,`;

    case "signature":
      return value.includes(`${nameOfCallee(evidence.creator)}()`)
        ? value
        : `${value}, which is acquired by ${creator},`;
  }
}

/** Maps TypeScript's offset to a line of the user's file. Of a `.vue` file, TypeScript sees only the script. */
export type LineAt = (offset: number) => number;

export function lineOf(node: ts.Node, lineAt: LineAt): string {
  return String(lineAt(node.getStart()));
}

/** The node to point at for `site`: for a promise chain's `.then()`, its name, as the call starts with the chain. */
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
      return `when the ${isLoop(site) ? "iteration" : "function"} ends on line ${String(lineAt(site.end))}`;
  }
}
