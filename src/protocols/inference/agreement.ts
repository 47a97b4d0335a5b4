/** The second ground: other functions release what the same creator gives, in a `finally` block or by `using`. */
import ts from "typescript";
import { constantOf } from "../../host/constants.js";
import { isInFinally } from "../../host/handlers.js";
import { mentionsWithin } from "../../host/mentions.js";
import { outlineOf } from "../../host/outline.js";
import { isInstalled } from "../../host/packages.js";
import type { Project } from "../../host/project.js";
import { returnedExpressionsOf } from "../../host/returns.js";
import { isUsing } from "../../host/scope.js";
import {
  type Call,
  callTaking,
  calleeOf,
  isAssignment,
  isCall,
  isWritten,
  nameOfCallee,
  unitOf,
  wrapped,
} from "../../host/syntax.js";
import { isPrimitive } from "../../host/types.js";
import { query } from "../../query/table.js";
import { distinctBy, record } from "../../support/collections.js";
import { cached, memoize } from "../../support/memo.js";
import { alternativesOf, destinationsOf, outermostOf, valueTypeOf } from "./destinations.js";
import type { Releaser } from "./evidence.js";
import { intentOf } from "./intent.js";
import { isCallersToRelease } from "./lookups.js";
import { spelledReleaseOf } from "./releases.js";
import type { Resource } from "./resource.js";

const MIN_WITNESSES = 2;
const DISPOSAL: Releaser = { form: "method", name: "[Symbol.dispose]" };

/** A call whose result is released whatever happens. */
interface Witness {
  readonly call: Call;
  readonly releaser: Releaser;
}

export function byAgreement(project: Project, creator: Call): Resource | undefined {
  const candidatesFor = (call: Call): number => candidatesIn(project.program).get(nameOfCallee(call))?.length ?? 0;
  if (candidatesFor(creator) === 0) return undefined;
  const type = valueTypeOf(project, creator);
  const sources = isPrimitive(type) ? [] : [creator, ...relayedBy(project, creator)];
  if (sources.reduce((sum, call) => sum + candidatesFor(call), 0) < MIN_WITNESSES) return undefined;
  const creators = [...new Set(sources.flatMap((call) => identityOf(project, call) ?? []))];

  const isOther = (call: Call): boolean => unitOf(call) !== unitOf(creator);
  const found = creators.flatMap((own) => witnessesOf(project, own)).filter(({ call }) => isOther(call));
  const witnesses = distinctBy(found, ({ call }) => unitOf(call));
  const [first] = witnesses;
  if (!first || witnesses.length < MIN_WITNESSES) return undefined;
  if (!isCallersToRelease(project, creator, first.releaser, "finally")) return undefined;
  const keepers = new Set(
    creators
      .flatMap((own) => keepersOf(project, own))
      .filter(isOther)
      .map(unitOf),
  );
  if (keepers.size >= witnesses.length) return undefined;
  const others = witnesses.map(({ call }) => call);
  return { evidence: { ground: "agreement", creator, releaser: first.releaser, others }, type, path: [] };
}

/** The call whose result a wrapper returns, if that is all that it returns. The callers of both get the same thing. */
function relayedBy(project: Project, wrapper: Call): Call[] {
  const body = ts.isNewExpression(wrapper) ? undefined : project.callees.bodyOf(wrapper);
  const [only, other] = (body ? returnedExpressionsOf(body) : [])
    .flatMap((result) => alternativesOf(project.scopes.definitionOf(result)))
    .filter((result) => !constantOf(project, result));
  return only && !other && isCall(only) ? [only] : [];
}

/** A function, with the sort of value that it gives: a generic one gives many. */
export interface Creator {
  readonly name: string;
  readonly declaration: ts.Node;
  readonly result: object;
}

const creatorsOf = memoize<Project, Map<ts.Node, Creator[]>>(() => new Map());

/** Interned, so that they compare by identity. */
export function identityOf(project: Project, call: Call): Creator | undefined {
  const name = nameOfCallee(call);
  const type = valueTypeOf(project, call);
  const result = type.aliasSymbol ?? type.getSymbol() ?? type;
  const [declaration] = project.declarations.at(calleeOf(call));
  if (!declaration) return undefined;
  const known = cached(creatorsOf(project), declaration, () => []);
  const creator = known.find((other) => other.name === name && other.result === result);
  return creator ?? known[known.push({ name, declaration, result }) - 1];
}

const witnessesOf = query((project: Project, creator: Creator): readonly Witness[] => {
  const calls = candidatesIn(project.program).get(creator.name) ?? [];
  return calls
    .filter((call) => identityOf(project, call) === creator)
    .flatMap((call) => {
      if (isUsing(outermostOf(call).parent)) return { call, releaser: DISPOSAL };
      const intent = intentOf(project, call);
      return intent?.standing === "finally" && intent.path.length === 0 ? { call, releaser: intent.releaser } : [];
    });
});

/** The calls whose result is kept to the function and never released. */
const keepersOf = query((project: Project, creator: Creator): readonly Call[] => callsOf(project, creator, isOnlyUsed));

/** The project's calls of `creator` that pass `test`, which is asked before the checker is. */
export function callsOf(project: Project, creator: Creator, test: (call: Call) => boolean): Call[] {
  return filesOf(project.program)
    .filter(({ text }) => text.includes(creator.name))
    .flatMap((file) => outlineOf(file).calls.get(creator.name) ?? [])
    .filter((call) => test(call) && identityOf(project, call) === creator);
}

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
  return [...outlineOf(file).calls.values()].flat().filter(isFinalized);
});
