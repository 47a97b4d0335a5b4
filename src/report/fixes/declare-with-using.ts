/** `const file = …` becomes `using file = …`, or `await using`. */
import ts from "typescript";
import { conventions } from "../../contracts/standard-library.js";
import type { Engine } from "../../ownership/engine.js";
import { isConstant } from "../../typescript/scope.js";
import { isJavaScript } from "../../typescript/syntax.js";
import { type Finalizer, supportsUsing } from "../releases.js";
import { canAwaitAt } from "./flow.js";
import { makeWayFor } from "./late-release.js";
import type { LiveRange } from "./live-range.js";
import type { Suggestion } from "./suggestion.js";

export function declareWithUsing(engine: Engine, range: LiveRange): Suggestion<"declareWithUsing"> | undefined {
  const { subject, container, statements, releases } = range;
  const declaration = subject.parent;
  if (!isConstant(declaration) || !ts.isVariableDeclarationList(declaration.parent)) return undefined;
  const list = declaration.parent;
  const isAllowed =
    list.declarations.length === 1 && ts.isVariableStatement(list.parent) && !ts.isCaseOrDefaultClause(container);
  // No compiler stands between JavaScript and an engine that lacks `using`.
  if (!isAllowed || isJavaScript(list) || !supportsUsing(engine.program)) return undefined;

  const disposal = (name: string): Finalizer | undefined =>
    releases.find(({ consumer }) => consumer.form === "method" && consumer.name === name);
  const awaited = canAwaitAt(list) ? disposal("[Symbol.asyncDispose]") : undefined;
  const release = awaited ?? disposal("[Symbol.dispose]");
  if (!release) return undefined;
  // Of several plain methods, only the usual one can be taken for what disposal does.
  const [usual] = releases;
  const replaces = releases.filter(
    (other) =>
      !other.undoes &&
      (other === usual || ("name" in other.consumer && conventions.disposeMembers.has(other.consumer.name))),
  );
  const edits = makeWayFor(engine, range, { release, replaces, covered: statements });
  if (!edits) return undefined;

  const keyword = awaited ? "await using" : "using";
  // A line break after `using` would end the statement.
  const start = list.getStart();
  const end = start + "const".length;
  if (list.getSourceFile().text.slice(end, declaration.getStart()).includes("\n")) return undefined;
  return {
    messageId: "declareWithUsing",
    keepsMeaning: true,
    data: { keyword, name: subject.getText() },
    edits: [{ pos: start, end, text: keyword }, ...edits],
  };
}
