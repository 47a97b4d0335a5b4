/** Renders contracts as the table of `docs/libraries.md`. */
import type { Action, Callee, Contract, Creator, OneOrMany } from "../../src/contracts/format.js";

export function renderLibraryTable(contracts: ReadonlyMap<string, readonly Contract[]>): string {
  const header = [
    "Name",
    "Values",
    "Discipline",
    "Created by",
    "Consumed or handed over by",
    "Also an error afterwards",
  ];
  const rows = [...contracts].flatMap(([name, list]) =>
    list.map((contract, index) => [index === 0 ? code(name) : "", ...cells(contract)]),
  );
  return [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

function cells(contract: Contract): string[] {
  const types = toList(contract.type).flatMap(names).map(code);
  const settledBy = [...(contract.consumedBy ?? []), ...(contract.handedOverBy ?? [])].flatMap(describeAction);
  const releasedBy = (contract.releasedOnReceiverBy ?? []).map((method) => `${code(method)} on the receiver`);
  const failing = (contract.failsAfter ?? []).flatMap(describeAction);
  return [
    types.length > 0 ? types : ["what the call acquires"],
    [contract.discipline],
    (contract.createdBy ?? []).map(describeCreator),
    contract.discipline === "mustUse" ? ["any use"] : [...settledBy, ...releasedBy],
    [...failing, ...(contract.allFailAfter ?? []).map((kind) => `other ${kind}`)],
  ].map((phrases) => [...new Set(phrases)].join(", "));
}

function describeCreator(creator: Callee | Creator): string {
  return names(typeof creator === "object" && "call" in creator ? creator.call : creator)
    .map(code)
    .join(", ");
}

function describeAction(action: string | Action): string[] {
  if (typeof action === "string") return [code(action)];
  if ("member" in action) return toList(action.member).map(code);
  if ("call" in action) return ["calling it"];
  if ("iteration" in action) {
    return [`iterating ${action.of ? code(action.of) : "it"}${action.iteration === "complete" ? " to its end" : ""}`];
  }
  const argument = action.inside === undefined ? (action.of ?? "it") : placeInside(action.inside);
  return toList(action.passedTo)
    .flatMap(names)
    .map((callee) => code(`${shorten(callee)}(${argument})`));
}

function placeInside(inside: OneOrMany<string>): string {
  const [key = "[]"] = (toList(inside)[0] ?? "[]").split(".");
  return key === "[]" ? "[it]" : `{ ${key} }`;
}

/** Readers know `Array.from` and `fetch`, not the interfaces that declare them. */
function shorten(callee: string): string {
  return callee
    .replace(/Constructor\./, ".")
    .replace(/\.__promisify__$/, "")
    .replace(/^\w+\.(?=(postMessage|structuredClone|fetch|transacting|use|adopt)$)/, (_owner, method: string) =>
      method === "use" || method === "adopt" ? "stack." : "",
    );
}

function names(callee: Callee): readonly string[] {
  return typeof callee === "string" ? [callee] : toList(callee.name);
}

function toList<T>(value: OneOrMany<T> | undefined): readonly T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

function code(text: string): string {
  return `\`${text}\``;
}
