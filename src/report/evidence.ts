/** What a report about an inferred resource says of why it is one, and of how it is released. */
import ts from "typescript";
import type { Leak, Subject } from "../checks/findings.js";
import { contains, nameOfCallee } from "../host/syntax.js";
import { fateOf } from "./verbs.js";
import { type LineAt, describeValue, lineOf } from "./wording.js";

/** The value as the subject of a sentence, with the evidence if it is inferred: "`lease`, which is released on line 30,". */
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
        ? `${value}, which line ${line} fails to remove because it is given another function,`
        : `${value}, which is ${fateOf(solution.problem.engine, leak, release?.by)} on line ${line},`;
    }
    case "agreement":
      return `${value}, which ${String(evidence.others.length)} other callers of ${creator} release,`;
    case "class":
      return `${value}, which holds a resource in its field \`${evidence.field}\`,`;
    case "signature":
      return value.includes(`${nameOfCallee(evidence.creator)}()`)
        ? value
        : `${value}, which is acquired by ${creator},`;
  }
}

/** An instruction to release an inferred resource as its own code does, where its contract cannot say how. */
export function remedyByEvidence({ protocol: { evidence }, name = "…" }: Subject): string | undefined {
  if (evidence.source !== "inference") return undefined;
  if (evidence.rule !== "pair") {
    const { releaser } = evidence;
    return releaser.form === "argument" ? `Call \`${onOneLine(releaser.callee)}(${name})\`` : undefined;
  }
  if (evidence.isFutile) return "Keep the function in a variable, and remove that";
  return evidence.kind === "transaction" ? "Commit it or roll it back" : `Call \`${onOneLine(evidence.release)}\``;
}

function onOneLine(code: ts.Node): string {
  return code.getText().replace(/\s*\n\s*/g, " ");
}
