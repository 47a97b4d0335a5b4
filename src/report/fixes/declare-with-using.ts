/** `const file = …` becomes `using file = …`, or `await using`. */
import ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { isConstant } from "../../typescript/scope.js";
import { argumentsOf, calleeOf, isAwaited, isJavaScript, lastNameOf } from "../../typescript/syntax.js";
import { finalizersOf, supportsUsing } from "../releases.js";
import { makeWayIn } from "./late-release.js";
import type { LiveRange } from "./live-range.js";
import { soleReleaseIn } from "./release-code.js";
import { canAwaitAt } from "./statements.js";
import type { Suggestion } from "./suggestion.js";

export function declareWithUsing(context: Context, range: LiveRange): Suggestion | undefined {
  const { protocol, variable, container, releases } = range;
  const declaration = variable?.parent;
  if (!variable || !declaration || !isConstant(declaration) || !ts.isVariableDeclarationList(declaration.parent))
    return undefined;
  const list = declaration.parent;
  const isAllowed =
    list.declarations.length === 1 && ts.isVariableStatement(list.parent) && !ts.isCaseOrDefaultClause(container);
  // No compiler stands between JavaScript and an engine that lacks `using`.
  if (!isAllowed || isJavaScript(list) || !supportsUsing(context.program)) return undefined;

  const methods = finalizersOf(context, protocol, variable).flatMap(({ consumer, undoes }) =>
    consumer.form === "method" && !undoes ? consumer.name : [],
  );
  const call = soleReleaseIn(context, range);
  const waits = call ? isAwaited(call) : canAwaitAt(list) && methods.includes("[Symbol.asyncDispose]");
  const disposal = waits ? "[Symbol.asyncDispose]" : "[Symbol.dispose]";
  // Of several plain methods, only the usual one can be taken for what disposal does.
  const isReplaced =
    call && argumentsOf(call).length === 0 && [methods[0], disposal].includes(lastNameOf(calleeOf(call)));
  if (!methods.includes(disposal) || (releases.length > 0 && !isReplaced)) return undefined;

  const pos = list.getStart();
  const end = pos + "const".length;
  const edits = makeWayIn(context, range, { pos: list.end, end: container.end });
  // A line break after `using` would end the statement.
  if (!edits || list.getSourceFile().text.slice(end, declaration.getStart()).includes("\n")) return undefined;
  const keyword = waits ? "await using" : "using";
  return {
    messageId: "declareWithUsing",
    data: { keyword, name: variable.text },
    edits: [{ pos, end, text: keyword }, ...edits],
  };
}
