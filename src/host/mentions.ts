/** Where code names a variable, and what it does with it there. */
import ts from "typescript";
import { partitionPoint } from "../support/collections.js";
import { outlineOf } from "./outline.js";
import {
  type Access,
  type Call,
  bindingNaming,
  callTaking,
  isAccess,
  isCall,
  isCalled,
  isFunctionLiteral,
  nameOf,
  receiverOf,
  wrapped,
} from "./syntax.js";

/** The places in `scope` that read or write a variable of this name, or `this`, in source order. */
export function mentionsWithin(name: string, scope: ts.Node): ts.Node[] {
  const mentions = outlineOf(scope.getSourceFile()).mentions.get(name) ?? [];
  const firstAt = (position: number): number => partitionPoint(mentions, ({ pos }) => pos < position);
  return mentions.slice(firstAt(scope.pos), firstAt(scope.end));
}

/** The access that reads a member of `object`. */
export function accessOf(object: ts.Node): Access | undefined {
  const outer = wrapped(object);
  return isAccess(outer.parent) && outer.parent.expression === outer ? outer.parent : undefined;
}

/** The call that `callee` is called by. */
export function callOf(callee: ts.Node): Call | undefined {
  return isCalled(callee) ? (wrapped(callee).parent as Call) : undefined;
}

/** Whether `node` is `this`, or a second name for it. */
export function isThis(node: ts.Node | undefined): boolean {
  return (
    node !== undefined &&
    (ts.isIdentifier(node) ? mentionsWithin("this", node).length > 0 : node.kind === ts.SyntaxKind.ThisKeyword)
  );
}

export function isCallOnThis(node: ts.Node): node is Call {
  return isCall(node) && isThis(receiverOf(node));
}

/** The one mention of a name that a block declares, if it has no other. */
export function soleMentionOf(declaration: ts.Node): ts.Node | undefined {
  const block = ts.findAncestor(declaration.parent, ts.isBlock);
  const [only, other] = block ? mentionsWithin(nameOf(declaration) ?? "", block) : [];
  return other ? undefined : only;
}

/** Where a function is used as a value: where it is written or, if it is given a name and used just once, there. */
export function valueSiteOf(code: ts.Node): ts.Expression | undefined {
  const binding = bindingNaming(code);
  return ((binding && soleMentionOf(binding)) ?? (isFunctionLiteral(code) ? code : undefined)) as
    ts.Expression | undefined;
}

/** The call that a function is the callback of. */
export function callTakingFunction(code: ts.Node): ReturnType<typeof callTaking> {
  const site = valueSiteOf(code);
  return site && callTaking(site);
}
