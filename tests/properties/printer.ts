import { callsHelper, withHelpers } from "./helpers.js";
import { isBlock, spell, type Block, type GeneratedFunction, type Statement, type Style } from "./syntax.js";

/** The function, and after it the helpers that it calls. Their names end in `suffix`. */
export function printFunction({ parameters, body }: GeneratedFunction, style: Style = "chain", suffix = ""): string {
  const statements = printBlock(body, style);
  const isAsync = /\bawait\b/.test(statements);
  const value = /\breturn\b/.test(statements) ? "Channel | undefined" : "void";
  // With other functions about, a `return` may be theirs, or give a promise.
  const isInferred = /=>|\bfunction\b/.test(statements) || callsHelper(statements);
  const result = isInferred ? "" : `: ${isAsync ? `Promise<${value}>` : value}`;
  // A parameter has a line to itself, since its drop is reported there.
  const parameterList = indented(parameters.map((parameter) => `${parameter},`));
  const head = `export ${isAsync ? "async " : ""}function generated${suffix}(${parameterList})${result}`;
  return withHelpers(`${head} {${statements}}`, suffix);
}

export function withLineNumbers(source: string): string {
  return source
    .split("\n")
    .map((text, index) => `${String(index + 1).padStart(3)}  ${text}`)
    .join("\n");
}

function printBlock(block: Block, style: Style): string {
  return indented(block.map((statement) => printStatement(statement, style)));
}

function printStatement({ parts }: Statement, style: Style): string {
  return parts.map((part) => (isBlock(part) ? printBlock(part, style) : spell(part, style))).join("");
}

function indented(items: readonly string[]): string {
  return items.length === 0 ? "" : `${["", ...items].join("\n").replaceAll("\n", "\n  ")}\n`;
}
