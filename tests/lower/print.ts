/** Prints a graph, a node a line, for tests and debugging. */
import { type Graph, type Operation, closuresOf, operandsOf, targetOf } from "../../src/ir/graph.js";

export function printGraph({ nodes }: Graph): string {
  return nodes
    .map(({ index, operation, edges }) => {
      const targets = edges
        .filter((edge) => edge.isPossible?.() ?? true)
        .map(({ to, jump }) => (jump ? `${String(to.index)} (${jump.kind})` : String(to.index)));
      return `${String(index)}: ${describe(operation)}${targets.length > 0 ? ` -> ${targets.join(", ")}` : ""}`;
    })
    .join("\n");
}

function describe(operation: Operation): string {
  const target = targetOf(operation);
  const operands = operandsOf(operation).flatMap((operand) => operand?.place.toString() ?? []);
  const closures = closuresOf(operation).map(() => "closure");
  const words = [target && `${target.toString()} =`, operation.kind, detailOf(operation), ...operands, ...closures];
  return words.filter(Boolean).join(" ");
}

function detailOf(operation: Operation): string | undefined {
  if (operation.kind === "use") return operation.manner;
  if (operation.kind === "iterate") return operation.step;
  if (operation.kind === "boundary") return operation.event;
  if (operation.kind === "assume") return String(operation.outcome);
  return operation.kind === "exit" || operation.kind === "settle" ? operation.exit : undefined;
}
