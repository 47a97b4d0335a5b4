/** Chooses the release for a `finally` block, and spells it. */
import type ts from "typescript";
import type { Context } from "../../protocols/context.js";
import { type Finalizer, asReleaseFunction, isNullable } from "../releases.js";
import { spell } from "../wording.js";
import { canAwaitAt } from "./flow.js";
import { referenceTo } from "./imports.js";
import { performs } from "./late-release.js";
import type { LiveRange } from "./live-range.js";
import type { Edit } from "./suggestion.js";

export interface ReleaseCode {
  readonly release: Finalizer;
  readonly call: string;
  /** Without its semicolon. */
  readonly statement: string;
  readonly imports: readonly Edit[];
}

export function releaseCodeFor(context: Context, range: LiveRange): ReleaseCode | undefined {
  const { subject, releases, consumptions } = range;
  const isInUse = (release: Finalizer): boolean => consumptions.some((call) => performs(call, release, range));
  const undoing = releases.filter(({ undoes }) => undoes);
  const releasing = releases.filter(({ undoes }) => !undoes);
  // With nothing that commits the work, undoing it on every path would lose it all.
  const isCommitted = consumptions.some((call) => !releases.some((release) => performs(call, release, range)));
  const candidates = isCommitted ? [...undoing, ...releasing] : releasing;
  const cost = (release: Finalizer): number => (isInUse(release) ? 0 : release.isAsync && !canAwaitAt(subject) ? 2 : 1);
  for (const release of candidates.toSorted((left, right) => cost(left) - cost(right))) {
    const code = spellRelease(context, range, release);
    if (code) return code;
  }
  return undefined;
}

function spellRelease(context: Context, { protocol, subject }: LiveRange, release: Finalizer): ReleaseCode | undefined {
  const { consumer } = release;
  const name = subject.getText();
  const mayBeAbsent = isNullable(context, subject);
  const statementOf = (call: string, isAsync: boolean, condition?: string): string => {
    const operator = isAsync ? (canAwaitAt(subject) ? "await " : "void ") : "";
    return `${condition === undefined ? "" : `if (${condition}) `}${operator}${call}`;
  };

  if (consumer.form !== "function") {
    const plain = spell(consumer, name, name);
    const call = mayBeAbsent ? `${name}?.${plain.slice(name.length).replace(/^\./, "")}` : plain;
    return { release, call, statement: statementOf(call, release.isAsync), imports: [] };
  }
  const accepts = (declaration: ts.Node): boolean => asReleaseFunction(context, protocol, declaration) !== undefined;
  const reference = referenceTo(context, { name: consumer.name, accepts }, subject);
  const behaviour = reference?.declaration && asReleaseFunction(context, protocol, reference.declaration);
  if (!reference || !behaviour) return undefined;
  const call = `${reference.text}(${name})`;
  // A descriptor may be 0, so the test is not for truth.
  const statement = statementOf(call, behaviour.isAsync, mayBeAbsent ? `${name} != null` : undefined);
  return { release, call, statement, imports: reference.edits };
}
