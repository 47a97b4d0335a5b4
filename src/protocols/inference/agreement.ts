/** The second ground: other functions release what the same creator gives, in a `finally` block or by `using`. */
import ts from "typescript";
import { distinctBy, record } from "../../support/collections.js";
import { cached, memoize } from "../../support/memo.js";
import { mentionsWithin } from "../../typescript/mentions.js";
import { isInstalled } from "../../typescript/packages.js";
import type { Project } from "../../typescript/project.js";
import { isUsing } from "../../typescript/scope.js";
import {
  type Call,
  callTaking,
  calleeOf,
  isAssignment,
  isCall,
  isWritten,
  unitOf,
  wrapped,
} from "../../typescript/syntax.js";
import { walkCode } from "../../typescript/walk.js";
import { destinationsOf, isPrimitive, nameOfCallee, outermostOf, valueTypeOf } from "./destinations.js";
import type { Releaser } from "./evidence.js";
import { intentOf } from "./intent.js";
import { freshnessOf } from "./lookups.js";
import { spelledReleaseOf } from "./releases.js";
import type { Resource } from "./resource.js";
import { isInFinally } from "./standing.js";

const MIN_WITNESSES = 2;
const DISPOSAL: Releaser = { form: "method", name: "[Symbol.dispose]" };

/** A call whose result is released whatever happens. */
interface Witness {
  readonly call: Call;
  readonly releaser: Releaser;
}

export function byAgreement(project: Project, creator: Call): Resource | undefined {
  const name = nameOfCallee(creator);
  if ((candidatesIn(project.program).get(name)?.length ?? 0) < MIN_WITNESSES) return undefined;
  const type = valueTypeOf(project, creator);
  const identity = isPrimitive(type) ? undefined : identityOf(project, creator);
  if (!identity) return undefined;

  const isOther = (call: Call): boolean => unitOf(call) !== unitOf(creator);
  const witnesses = witnessesOf(project)(identity).filter(({ call }) => isOther(call));
  const [first] = witnesses;
  if (!first || witnesses.length < MIN_WITNESSES || freshnessOf(project, creator) === "kept") return undefined;
  if (keepersOf(project)(identity).filter(isOther).length >= witnesses.length) return undefined;
  const others = witnesses.map(({ call }) => call);
  return { evidence: { ground: "agreement", creator, releaser: first.releaser, others }, type, path: [] };
}

/** A function, with the sort of value that it gives: a generic one gives many. */
interface Creator {
  readonly name: string;
  readonly declaration: ts.Node;
  readonly result: object;
}

const creatorsOf = memoize<Project, Map<ts.Node, Creator[]>>(() => new Map());

/** Interned, so that they compare by identity. */
function identityOf(project: Project, call: Call): Creator | undefined {
  const name = nameOfCallee(call);
  const type = valueTypeOf(project, call);
  const result = type.aliasSymbol ?? type.getSymbol() ?? type;
  const [declaration] = project.declarations.at(calleeOf(call));
  if (!declaration) return undefined;
  const known = cached(creatorsOf(project), declaration, () => []);
  const creator = known.find((other) => other.name === name && other.result === result);
  return creator ?? known[known.push({ name, declaration, result }) - 1];
}

/** One for each function. */
const witnessesOf = memoize((project: Project) =>
  memoize((creator: Creator): readonly Witness[] => {
    const calls = candidatesIn(project.program).get(creator.name) ?? [];
    const witnesses = calls
      .filter((call) => identityOf(project, call) === creator)
      .flatMap((call) => {
        if (isUsing(outermostOf(call).parent)) return { call, releaser: DISPOSAL };
        const intent = intentOf(project, call);
        return intent?.standing === "finally" && intent.path.length === 0 ? { call, releaser: intent.releaser } : [];
      });
    return distinctBy(witnesses, ({ call }) => unitOf(call));
  }),
);

/** The calls whose result is kept to the function and never released, one for each function. */
const keepersOf = memoize((project: Project) =>
  memoize((creator: Creator): readonly Call[] => {
    const calls = filesOf(project.program)
      .filter(({ text }) => text.includes(creator.name))
      .flatMap((file) => callsIn(file).get(creator.name) ?? [])
      .filter((call) => isOnlyUsed(call) && identityOf(project, call) === creator);
    return distinctBy(calls, unitOf);
  }),
);

/** Whether a call's result is never released, returned or stored, as far as its spelling shows. */
function isOnlyUsed(call: Call): boolean {
  const value = outermostOf(call);
  if (isUsing(value.parent)) return false;
  const [destination] = destinationsOf(call);
  const mentions = destination ? mentionsWithin(destination.name.text, unitOf(call)) : [value];
  const isHandedOn = (mention: ts.Node): boolean => {
    const { parent } = wrapped(mention);
    const isStored = isAssignment(parent) ? !isWritten(mention) : ts.isObjectLiteralElement(parent);
    const isKept = ts.isNewExpression(parent) || ts.isPropertyDeclaration(parent);
    return isStored || isKept || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  };
  return !mentions.some((mention) => isHandedOn(mention) || spelledReleaseOf(mention) !== undefined);
}

/** In an order of their own, so that the one that a message names does not depend on that of the program. */
const filesOf = memoize((program: ts.Program) =>
  program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !isInstalled(file))
    .sort((left, right) => (left.fileName < right.fileName ? -1 : 1)),
);

/** The calls that look like witnesses, by name. It takes no checker, and an edit leaves the other files' parts as they are. */
const candidatesIn = memoize((program: ts.Program): ReadonlyMap<string, readonly Call[]> => {
  const candidates = new Map<string, Call[]>();
  for (const call of filesOf(program).flatMap(candidatesInFile)) record(candidates, nameOfCallee(call), call);
  return candidates;
});

const candidatesInFile = memoize((file: ts.SourceFile): readonly Call[] => {
  if (!/\bfinally\b|\busing\s+[\w$]+\s*[=:]/.test(file.text)) return [];
  const isFinalized = (call: Call): boolean =>
    isUsing(outermostOf(call).parent) ||
    destinationsOf(call).some(({ name }) =>
      mentionsWithin(name.text, unitOf(call)).some(
        (mention) => isInFinally(mention) && (spelledReleaseOf(mention) ?? callTaking(mention)) !== undefined,
      ),
    );
  return [...callsIn(file).values()].flat().filter(isFinalized);
});

const callsIn = memoize((file: ts.SourceFile): ReadonlyMap<string, readonly Call[]> => {
  const calls = new Map<string, Call[]>();
  walkCode(file, (node) => {
    if (isCall(node)) record(calls, nameOfCallee(node), node);
  });
  return calls;
});
