import type { Block, GeneratedFunction, Statement } from "./syntax.js";

export function printFunction({ parameters, body }: GeneratedFunction, name = "generated"): string {
  const statements = printBlock(body);
  const isAsync = /\bawait\b/.test(statements);
  const result = /\breturn\b/.test(statements) ? "Channel | undefined" : "void";
  // A parameter has a line to itself, since its drop is reported there.
  const parameterList = indented(parameters.map((parameter) => `${parameter},`));
  return isAsync
    ? `export async function ${name}(${parameterList}): Promise<${result}> {${statements}}`
    : `export function ${name}(${parameterList}): ${result} {${statements}}`;
}

function printBlock(block: Block): string {
  return indented(block.map(printStatement));
}

function printStatement({ parts }: Statement): string {
  return parts.map((part) => (typeof part === "string" ? part : printBlock(part))).join("");
}

function indented(items: readonly string[]): string {
  return items.length === 0 ? "" : `${["", ...items].join("\n").replaceAll("\n", "\n  ")}\n`;
}
