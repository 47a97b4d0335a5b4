/** Finds where the rewrites apply, and deals those changes into batches that can each be made in one program. */
import fc from "fast-check";
import ts from "typescript";
import { type Edit, type Range, contains, rangeOf } from "./edits.js";
import { type RewriteName, rewrites } from "./rewrites/index.js";
import { Source } from "./rewrites/source.js";
import { nodesIn } from "./rewrites/syntax.js";

/** One rewrite at one site. */
export interface Change {
  readonly rewrite: RewriteName;
  readonly file: ts.SourceFile;
  readonly site: ts.Node;
  readonly edits: readonly Edit[];
  /** The top-level statements that it edits. */
  readonly statements: readonly ts.Statement[];
}

export function changesIn(
  program: ts.Program,
  file: ts.SourceFile,
  names: readonly RewriteName[],
  sites: readonly ts.Node[] = nodesIn(file),
): Change[] {
  const source = new Source(program, file);
  const statementsEditedBy = (edits: readonly Edit[]) =>
    file.statements.filter((statement) => edits.some(({ standsFor }) => contains(rangeOf(statement), standsFor)));
  return names.flatMap((rewrite) =>
    sites.flatMap((site) =>
      rewrites[rewrite](site, source).map((edits) => ({
        rewrite,
        file,
        site,
        edits,
        statements: statementsEditedBy(edits),
      })),
    ),
  );
}

/** Whether the place is in one of the statements that the change edits. */
export function covers(change: Change, { file, at }: { readonly file: ts.SourceFile; readonly at: Range }): boolean {
  return change.file === file && change.statements.some((statement) => contains(rangeOf(statement), at));
}

/**
 * At most `count` batches, none of which edits a top-level statement twice. The rewrites take turns, so the changes
 * that find no room are those of the commonest. A count of 0 makes room for all.
 */
export function deal(changes: readonly Change[], count: number, seed: number): Change[][] {
  // It goes by the change's own text, so that a new fixture hardly alters what is tried in the others.
  const keyOf = ({ rewrite, site, edits }: Change) =>
    fc.hash([seed, rewrite, declarationAround(site), site.getText(), edits.length].join());
  const turns = new Map<RewriteName, number>();
  const queue = changes
    .map((change) => ({ change, key: keyOf(change) }))
    .sort((a, b) => a.key - b.key)
    .map(({ change }) => {
      const turn = (turns.get(change.rewrite) ?? 0) + 1;
      turns.set(change.rewrite, turn);
      return { change, turn };
    })
    .sort((a, b) => a.turn - b.turn);

  const batches: { changes: Change[]; edited: Set<ts.Statement> }[] = [];
  for (const { change } of queue) {
    let batch = batches.find(({ edited }) => !change.statements.some((statement) => edited.has(statement)));
    if (!batch && (count === 0 || batches.length < count)) batches.push((batch = { changes: [], edited: new Set() }));
    batch?.changes.push(change);
    for (const statement of change.statements) batch?.edited.add(statement);
  }
  return batches.map((batch) => batch.changes);
}

/** The name of the top-level declaration that has `site`, which an edit elsewhere in its file does not change. */
export function declarationAround(site: ts.Node): string {
  const statement = ts.findAncestor(site, ({ parent }) => ts.isSourceFile(parent)) ?? site;
  return nodesIn(statement).find(ts.isIdentifier)?.text ?? "";
}
