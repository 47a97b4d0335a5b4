/** Code that runs once other code has failed or ended: `catch` and `finally`, as blocks or as promise callbacks. */
import ts from "typescript";
import { accessOf, valueSiteOf } from "./mentions.js";
import { chainLinkAt, graphOwner, isInlined } from "./promises.js";
import { type Call, contains, isCalled, isUnit, wrapped } from "./syntax.js";

interface Handler {
  readonly kind: "catch" | "finally";
  /** A block, or a callback. */
  readonly code: ts.Node;
  /** The `try` block, or the promise. */
  readonly guarded: ts.Node;
}

/** The handler whose code is `node`. */
export function handlerAt(node: ts.Node): Handler | undefined {
  if (ts.isSourceFile(node)) return undefined;
  const { parent } = wrapped(node);
  return handlersOf(ts.isCatchClause(parent) ? parent.parent : parent).find(({ code }) => code === node);
}

/** The nearest handler of this kind around `node`, within its own function. */
export function handlerAround(node: ts.Node, kind: Handler["kind"]): Handler | undefined {
  const code = ts.findAncestor(
    node,
    (outer) => handlerAt(outer)?.kind === kind || (isUnit(outer) && !isInlined(outer) && "quit"),
  );
  return code && handlerAt(code);
}

/** Also in a local function that is used just once, in a `finally` block. */
export function isInFinally(node: ts.Node): boolean {
  if (handlerAround(node, "finally")) return true;
  const use = valueSiteOf(graphOwner(node));
  return use !== undefined && isCalled(use) && handlerAround(use, "finally") !== undefined;
}

/** The `catch` that directly follows `call`, or the block that its statement is in. */
export function catchAfter(call: Call): Handler | undefined {
  const guard = accessOf(call)?.parent ?? ts.findAncestor(call, ts.isStatement)?.parent.parent;
  return (guard ? handlersOf(guard) : []).find(({ kind, guarded }) => kind === "catch" && contains(guarded, call));
}

function handlersOf(node: ts.Node): Handler[] {
  const link = chainLinkAt(node);
  const [guarded, onFailure, onEnd] = ts.isTryStatement(node)
    ? [node.tryBlock, node.catchClause?.block, node.finallyBlock]
    : [link?.promise, link?.onRejected, link?.onFinally];
  const handler = (kind: Handler["kind"], code: ts.Node | undefined): Handler[] =>
    guarded && code ? [{ kind, code, guarded }] : [];
  return [...handler("catch", onFailure), ...handler("finally", onEnd)];
}
