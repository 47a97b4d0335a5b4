/** What differs between two versions of a program, and between two versions of a file. */
import ts from "typescript";

export interface Versions<T> {
  readonly before: T;
  readonly after: T;
}

/** A statement or a class member that was edited. With only one version, it was added or removed. */
export type Change = Partial<Versions<ts.Node>>;

/** The file is searched for the names of each, so past this many it is quicker to take all of it as changed. */
export const MAX_CHANGES = 64;

export function versionsOf(changes: readonly Change[], ...versions: (keyof Change)[]): ts.Node[] {
  return versions.flatMap((version) => changes.flatMap((change) => change[version] ?? []));
}

/** Nothing if a file was added, removed or moved. */
export function editedFiles({
  before,
  after,
}: Versions<readonly ts.SourceFile[]>): Versions<ts.SourceFile>[] | undefined {
  if (before.length !== after.length) return undefined;
  const edited: Versions<ts.SourceFile>[] = [];
  for (let index = 0; index < after.length; index++) {
    const old = before[index];
    const file = after[index];
    if (old === file) continue;
    if (!old || old.fileName !== file?.fileName) return undefined;
    // A package that is installed twice gets new stand-ins for its files whenever the program's imports change.
    if (old.statements !== file.statements) edited.push({ before: old, after: file });
  }
  return edited;
}

/** All other statements and members have kept their text, their comments, their owner and their order. */
export function changesIn({ before, after }: Versions<ts.SourceFile>): Change[] {
  const textOf = ({ text }: ts.SourceFile, { pos, end }: ts.ReadonlyTextRange): string => text.slice(pos, end);
  const isSame = (old?: ts.ReadonlyTextRange, range?: ts.ReadonlyTextRange): boolean =>
    old !== undefined && range !== undefined && textOf(before, old) === textOf(after, range);

  function compareLists(old: readonly ts.Node[], nodes: readonly ts.Node[]): Change[] {
    const shorter = Math.min(old.length, nodes.length);
    let head = 0;
    while (head < shorter && isSame(old[head], nodes[head])) head++;
    let tail = 0;
    while (head + tail < shorter && isSame(old.at(-1 - tail), nodes.at(-1 - tail))) tail++;
    const removed = old.slice(head, old.length - tail);
    const added = nodes.slice(head, nodes.length - tail);
    if (removed.length === added.length)
      return removed.flatMap((node, index) => compareNodes(node, added[index] ?? node));
    return [...removed.map((node) => ({ before: node })), ...added.map((node) => ({ after: node }))];
  }

  function compareNodes(old: ts.Node, node: ts.Node): Change[] {
    if (isSame(old, node)) return [];
    const oldParts = partsOf(old);
    const parts = partsOf(node);
    const hasSameHeader =
      oldParts && parts && isSame({ pos: old.pos, end: oldParts.pos }, { pos: node.pos, end: parts.pos });
    return hasSameHeader ? compareLists(oldParts, parts) : [{ before: old, after: node }];
  }

  return compareLists(before.statements, after.statements);
}

function partsOf(node: ts.Node): ts.NodeArray<ts.Node> | undefined {
  if (ts.isClassDeclaration(node)) return node.members;
  return ts.isModuleDeclaration(node) && node.body && ts.isModuleBlock(node.body) ? node.body.statements : undefined;
}
