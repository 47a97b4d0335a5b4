/** The parts of a file that the analysis looks up, found in one pass. */
import ts from "typescript";
import { record } from "../support/collections.js";
import { memoize } from "../support/memo.js";
import {
  type Call,
  type Unit,
  calleeOf,
  contains,
  isAccess,
  isCall,
  isConstant,
  isMention,
  isUnit,
  lastNameOf,
  enclosingFunction,
} from "./syntax.js";
import { walkCode } from "./walk.js";

/** Each list is in source order. */
export interface Outline {
  readonly units: readonly Unit[];
  /** By the variable's name, or `this`, which has those of `self` too after `const self = this`. Names are not resolved here. */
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
    else if (isCall(node)) record(calls, lastNameOf(calleeOf(node)) ?? "", node);
    else if (isUnit(node)) units.push(node);
  });
  const selves = (mentions.get("this") ?? []).flatMap((self) => {
    const { parent } = self;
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
