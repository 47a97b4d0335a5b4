/** Where code names a variable, and what it does with it there. */
import ts from "typescript";
import { partitionPoint, record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import {
  type Access,
  type Call,
  type Unit,
  bindingNaming,
  callTaking,
  classOfThis,
  contains,
  enclosingFunction,
  fieldsOf,
  isAccess,
  isCall,
  isCalled,
  isConstant,
  isFunctionLiteral,
  isMention,
  isUnit,
  memberOf,
  nameOf,
  nameOfCallee,
  receiverOf,
  wrapped,
} from "./syntax.js";
import { walkCode } from "./walk.js";

/** The parts of a file that the analysis looks up, found in one pass. Each list is in source order. */
interface Outline {
  readonly units: readonly Unit[];
  /**
   * The uses of each variable name, whichever declaration they refer to. After `const self = this`, the uses of `self`
   * are listed under `this` too.
   */
  readonly mentions: ReadonlyMap<string, readonly ts.Node[]>;
  /** The names in declarations, of members too. Imports and types are left out. */
  readonly declared: ReadonlyMap<string, readonly ts.Node[]>;
  /** By the name that the callee ends in, which may be empty. */
  readonly calls: ReadonlyMap<string, readonly Call[]>;
}

export const outlineOf = memoize((file: ts.SourceFile): Outline => {
  const units: Unit[] = [];
  const mentions = new Map<string, ts.Node[]>();
  const declared = new Map<string, ts.Node[]>();
  const calls = new Map<string, Call[]>();
  walkCode(file, (node) => {
    if (isMention(node)) record(mentions, ts.isIdentifier(node) ? node.text : "this", node);
    else if (ts.isIdentifier(node) && !isAccess(node.parent)) record(declared, node.text, node);
    else if (isCall(node)) record(calls, nameOfCallee(node), node);
    else if (isUnit(node)) units.push(node);
  });
  const selves = (mentions.get("this") ?? []).flatMap((self) => {
    const { parent } = self;
    const access = accessOf(self);
    const owner = access && classOfThis(self);
    if (owner && namesOfThis(owner).includes(memberOf(access))) return access;
    if (!isConstant(parent) || !ts.isIdentifier(parent.name)) return self;
    const { text } = parent.name;
    const within = (nodes: readonly ts.Node[] = []): ts.Node[] =>
      nodes.filter((node) => contains(enclosingFunction(parent), node));
    return within(declared.get(text)).length === 1 ? within(mentions.get(text)) : self;
  });
  mentions.set(
    "this",
    selves.sort((left, right) => left.pos - right.pos),
  );
  return { units, mentions, declared, calls };
});

/** The fields of a class that are second names for its instance: `self`, in `readonly self = this`. */
const namesOfThis = memoize((owner: ts.ClassLikeDeclaration) =>
  fieldsOf(owner)
    .filter(({ initializer }) => initializer?.kind === ts.SyntaxKind.ThisKeyword)
    .map(nameOf),
);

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

/** The accesses of a member of `this` in `code`, those of its closures included. */
export function accessesOfThis(code: ts.Node): Access[] {
  return mentionsWithin("this", code).flatMap((self) => accessOf(self) ?? []);
}

/** The call that `callee` is called by. */
export function callOf(callee: ts.Node): Call | undefined {
  return isCalled(callee) ? (wrapped(callee).parent as Call) : undefined;
}

/** Whether `node` is `this`, or an alias of it, as in `const self = this`. */
export function isThis(node: ts.Node | undefined): boolean {
  if (!node) return false;
  const mayBeAlias = ts.isIdentifier(node) || (isAccess(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword);
  return mayBeAlias ? mentionsWithin("this", node)[0] === node : node.kind === ts.SyntaxKind.ThisKeyword;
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
  const mention = binding && (soleMentionOf(binding) as ts.Expression | undefined);
  return mention ?? (isFunctionLiteral(code) ? code : undefined);
}

/** The call that a function is the callback of. */
export function callTakingFunction(code: ts.Node): ReturnType<typeof callTaking> {
  const site = valueSiteOf(code);
  return site && callTaking(site);
}
