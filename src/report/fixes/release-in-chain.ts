/** Moves the release of a promise chain from its `then` to a `finally`. */
import ts from "typescript";
import type { Leak } from "../../checks/findings.js";
import { isAwaited } from "../../host/awaits.js";
import { chainLinkAt, isInlined } from "../../host/promises.js";
import { contains, isFunctionLiteral, enclosingFunction, wrapped } from "../../host/syntax.js";
import { someNode } from "../../host/walk.js";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { distinctBy } from "../../support/collections.js";
import { consumerAt, typeOfMember } from "../consumers.js";
import { isSafe, safetyOf } from "../failure/safety.js";
import { isFollowedByCode } from "./late-release.js";
import { indentOf, newlineOf, removal } from "./layout.js";
import { runsConcurrently } from "./live-range.js";
import { canStandAfter, soleReleaseOf } from "./release-code.js";
import { statementFor } from "./statements.js";
import { type Suggestion, insert, replace } from "./suggestion.js";

export function releaseInChain(context: Context, leak: Leak): Suggestion | undefined {
  const { solution, loss } = leak;
  const [release, another] = distinctBy(solution.events("release"), ({ node }) => node);
  const { operation, index = 0 } = release?.node ?? {};
  if (!release || another || operation?.kind !== "invoke" || !("jump" in loss)) return undefined;
  const callback = operation.callback ?? enclosingFunction(operation.site);
  const link = ts.isSourceFile(callback) ? undefined : chainLinkAt(wrapped(callback).parent);
  if (link?.onFulfilled !== callback || link.onRejected || !ts.isPropertyAccessExpression(link.call.expression))
    return undefined;
  // The value must be there before the chain starts, and be of no more use once it has failed.
  const isNeeded = ({ kind, node }: Noted): boolean => kind !== "reach" || node.index > index;
  const isApt =
    contains(link.call, loss.jump.site) &&
    !contains(link.call, solution.problem.origin.state.acquired.site) &&
    !(["reach", "misuse", "return"] as const).some((kind) => solution.events(kind).some(isNeeded)) &&
    solution.events("escape").every(({ reason, node }) => reason === "unknownCallee" && node.index < index) &&
    typeOfMember(context, context.types.exactAt(link.promise), "finally") !== undefined;
  const safety = safetyOf(leak, consumerAt(release.by));
  if (!isApt || !isSafe(safety)) return undefined;

  const { name } = link.call.expression;
  const isOnOwnLine = link.call.getSourceFile().text.slice(link.promise.end, name.getStart()).includes("\n");
  const gap = isOnOwnLine ? newlineOf(name) + indentOf(name) : "";
  const { engine, graph, origin } = solution.problem;
  const between = graph.nodes.slice(origin.node.index + 1, index);
  const suggest = (call: string, ...edits: Suggestion["edits"]): Suggestion => ({
    messageId: "releaseInChain",
    data: { call },
    keepsMeaning: safety === "known" && !between.some((node) => runsConcurrently(engine, node)),
    edits,
  });
  const rename = (call: string): Suggestion | undefined => {
    const [signature] = context.types.signaturesOf(context.types.exactAt(callback));
    const result =
      signature?.parameters.length === 0 ? context.types.awaited(context.types.resultOf(signature)) : undefined;
    if (result && !isValueUsed(link.call)) return suggest(call, replace(name, "finally"));
    // `finally` passes on the value that `then` had dropped.
    const givesNothing = result && (result.flags & ts.TypeFlags.VoidLike) !== 0;
    return givesNothing
      ? suggest(call, replace(name, "finally"), insert(link.call.end, `${gap}.then(() => {})`))
      : undefined;
  };
  if (!isInlined(callback))
    return operation.callback && !release.by.isConditional ? rename(`${callback.getText()}()`) : undefined;

  const { call } = soleReleaseOf({ leak, releases: [release] }) ?? {};
  if (!call || !canStandAfter(context, callback, call)) return undefined;
  const text = call.getText();
  const statement = statementFor(call);
  const statements: readonly ts.Node[] = ts.isBlock(callback.body) ? callback.body.statements : [];
  if (callback.body === call || (statements.length === 1 && statements[0] === statement)) return rename(text);
  if (statement?.parent !== callback.body) return undefined;

  const handler = `finally(() => ${isAwaited(call) || !context.types.isPromiseLike(call) ? "" : "void "}${text})`;
  const removed = removal(statement.getSourceFile(), { pos: statement.getStart(), end: statement.end });
  const returnsEarly = statements.some(
    (own) => own.pos < statement.pos && someNode(own, ts.isReturnStatement, { ownCode: true }),
  );
  if (returnsEarly || isFollowedByCode(context, release, callback)) return undefined;
  return suggest(text, removed, insert(link.call.end, `${gap}.${handler}`));
}

/** Whether anything looks at what `promise` is fulfilled with. */
function isValueUsed(promise: ts.Expression): boolean {
  const next = chainLinkAt(wrapped(promise).parent.parent);
  if (next?.promise !== promise) return statementFor(promise) === undefined;
  const { onFulfilled, call } = next;
  return onFulfilled ? !isFunctionLiteral(onFulfilled) || onFulfilled.parameters.length > 0 : isValueUsed(call);
}
