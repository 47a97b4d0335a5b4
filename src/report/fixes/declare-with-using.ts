/** `const file = …` becomes `using file = …`, or `await using`. */
import ts from "typescript";
import { isAwaited } from "../../host/awaits.js";
import { isConstant, isJavaScript } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { membersThat } from "../../protocols/compiled-contract.js";
import { memoize } from "../../support/memo.js";
import { typeOfMember } from "../consumers.js";
import { safetyOf } from "../failure/safety.js";
import { editsForLateRelease } from "./late-release.js";
import type { LiveRange } from "./live-range.js";
import { soleReleaseOf } from "./release-code.js";
import { canAwaitAt } from "./statements.js";
import type { Suggestion } from "./suggestion.js";

const DISPOSABLE_LIB = /\/lib\.es\w+\.disposable\.d\.ts$|\/lib-esnext\/disposable\.d\.ts$/;

export function declareWithUsing(range: LiveRange): Suggestion | undefined {
  const { engine, leak, variable, container, releases } = range;
  const declaration = variable?.parent;
  if (!variable || !declaration || !isConstant(declaration) || !ts.isVariableDeclarationList(declaration.parent))
    return undefined;
  const list = declaration.parent;
  const isAllowed =
    list.declarations.length === 1 && ts.isVariableStatement(list.parent) && !ts.isCaseOrDefaultClause(container);
  if (!isAllowed || isJavaScript(list) || !compilesUsing(engine.program)) return undefined;

  const type = nonNullable(engine.types.exactAt(variable));
  const isKnown = (name: string): boolean =>
    membersThat("consumes", leak.protocol.compiled).includes(name) &&
    typeOfMember(engine, type, name) !== undefined &&
    safetyOf(leak, { form: "method", name }) === "known";
  const written = soleReleaseOf(range);
  const waits = written ? isAwaited(written.call) : canAwaitAt(list) && isKnown("[Symbol.asyncDispose]");
  // The disposal takes the place of the written release, so both must be known to do nothing but release.
  if (!isKnown(waits ? "[Symbol.asyncDispose]" : "[Symbol.dispose]")) return undefined;
  if (releases.length > 0 && !written?.isKnown) return undefined;

  const pos = list.getStart();
  const end = pos + "const".length;
  const edits = editsForLateRelease(range, { pos: list.end, end: container.end });
  // A line break after `using` would end the statement.
  if (!edits || list.getSourceFile().text.slice(end, declaration.getStart()).includes("\n")) return undefined;
  const keyword = waits ? "await using" : "using";
  return {
    messageId: "declareWithUsing",
    data: { keyword, name: variable.text },
    edits: [{ pos, end, text: keyword }, ...edits],
  };
}

/** Whether the compiler rewrites `using`, which is a syntax error before Node 24. For `esnext`, it does not. */
const compilesUsing = memoize(
  (program: ts.Program): boolean =>
    program.getCompilerOptions().target !== ts.ScriptTarget.ESNext &&
    program.getSourceFiles().some(({ fileName }) => DISPOSABLE_LIB.test(fileName)),
);
