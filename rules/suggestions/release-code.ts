/** Chooses the release for a `finally` block, and spells it. */
import type ts from "typescript";
import type { Classifier } from "../../src/classify/classifier.js";
import { type Release, asReleaseFunction, isNullable } from "../../src/classify/releases.js";
import { spell } from "../wording.js";
import { canAwaitAt } from "./flow.js";
import { referenceTo } from "./imports.js";
import { performs } from "./late-release.js";
import type { Edit } from "./suggestion.js";
import type { Tenure } from "./tenure.js";

export interface ReleaseCode {
  readonly release: Release;
  readonly call: string;
  /** Without its semicolon. */
  readonly statement: string;
  readonly imports: readonly Edit[];
}

export function releaseCodeFor(classifier: Classifier, tenure: Tenure): ReleaseCode | undefined {
  const { subject, releases, consumptions } = tenure;
  const isInUse = (release: Release): boolean => consumptions.some((call) => performs(call, release, tenure));
  const undoing = releases.filter(({ undoes }) => undoes);
  const releasing = releases.filter(({ undoes }) => !undoes);
  // With nothing that commits the work, undoing it on every path would lose it all.
  const isCommitted = consumptions.some((call) => !releases.some((release) => performs(call, release, tenure)));
  const candidates = isCommitted ? [...undoing, ...releasing] : releasing;
  const cost = (release: Release): number => (isInUse(release) ? 0 : release.isAsync && !canAwaitAt(subject) ? 2 : 1);
  for (const release of candidates.toSorted((left, right) => cost(left) - cost(right))) {
    const code = spellRelease(classifier, tenure, release);
    if (code) return code;
  }
  return undefined;
}

function spellRelease(classifier: Classifier, { kind, subject }: Tenure, release: Release): ReleaseCode | undefined {
  const { consumer } = release;
  const name = subject.getText();
  const mayBeAbsent = isNullable(classifier, subject);
  const statementOf = (call: string, isAsync: boolean, condition?: string): string => {
    const operator = isAsync ? (canAwaitAt(subject) ? "await " : "void ") : "";
    return `${condition === undefined ? "" : `if (${condition}) `}${operator}${call}`;
  };

  if (consumer.form !== "function") {
    const plain = spell(consumer, name, name);
    const call = mayBeAbsent ? `${name}?.${plain.slice(name.length).replace(/^\./, "")}` : plain;
    return { release, call, statement: statementOf(call, release.isAsync), imports: [] };
  }
  const accepts = (declaration: ts.Node): boolean => asReleaseFunction(classifier, kind, declaration) !== undefined;
  const reference = referenceTo(classifier, { name: consumer.name, accepts }, subject);
  const behaviour = reference?.declaration && asReleaseFunction(classifier, kind, reference.declaration);
  if (!reference || !behaviour) return undefined;
  const call = `${reference.text}(${name})`;
  // A descriptor may be 0, so the test is not for truth.
  const statement = statementOf(call, behaviour.isAsync, mayBeAbsent ? `${name} != null` : undefined);
  return { release, call, statement, imports: reference.edits };
}
