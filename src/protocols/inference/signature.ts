/** The fourth ground: a creator that is named for acquiring, and whose result can be released. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { acquisitions, releases } from "../../contracts/verbs.js";
import type { Project } from "../../host/project.js";
import { returnedExpressionsOf } from "../../host/returns.js";
import { type Call, isAssignment, isIgnored, nameOfCallee, receiverOf, unwrap, wrapped } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { valueTypeOf } from "./destinations.js";
import type { Releaser } from "./evidence.js";
import { freshnessOf } from "./lookups.js";
import { hasPlainMethod, needsNothing } from "./releases.js";
import type { Resource } from "./resource.js";

export function bySignature(project: Project, creator: Call): Resource | undefined {
  if (!acquisitions.creator.test(nameOfCallee(creator))) return undefined;
  const type = valueTypeOf(project, creator);
  const name = releases.bySignature.find((method) => hasPlainMethod(project, type, method));
  const releaser: Releaser | undefined = name
    ? { form: "method", name }
    : isReleaser(project, type)
      ? { form: "call" }
      : undefined;
  if (!releaser || isOfPlatform(project, creator) || freshnessOf(project, creator) !== "fresh") return undefined;
  return isLeftToReceiver(project, creator) || isLeftInField(project, creator)
    ? undefined
    : { evidence: { ground: "signature", creator, releaser }, type, path: [] };
}

/** A function that takes nothing and gives nothing. */
function isReleaser({ types }: Project, type: ts.Type): boolean {
  const [signature] = type.getCallSignatures();
  if (!signature || !needsNothing(signature)) return false;
  const result = signature.getReturnType();
  return tsutils.isTypeFlagSet(types.promisedBy(result) ?? result, ts.TypeFlags.VoidLike);
}

/** What the platform's `open` gives, such as a window, is meant to stay. Those that are not have contracts. */
function isOfPlatform({ callees, program }: Project, creator: Call): boolean {
  const file = callees.declarationOf(creator)?.getSourceFile();
  return file !== undefined && program.isSourceFileDefaultLibrary(file);
}

/** A lock that has an `unlock` of its own may be released there, by a caller that ignores the releaser. */
function isLeftToReceiver(project: Project, creator: Call): boolean {
  const receiver = isIgnored(creator) ? receiverOf(creator) : undefined;
  const type = receiver && nonNullable(project.types.of(receiver));
  return (
    type?.getProperties().some(({ name }) => releases.returning.test(name) && hasPlainMethod(project, type, name)) ??
    false
  );
}

/** So may one that the callee also keeps in a field, as by `this.current = lock; return lock`. */
function isLeftInField({ callees, scopes }: Project, creator: Call): boolean {
  const body = isIgnored(creator) ? callees.bodyOf(creator) : undefined;
  const isStored = (mention: ts.Node): boolean => {
    const { parent } = wrapped(mention);
    return isAssignment(parent) && ts.isPropertyAccessExpression(parent.left);
  };
  return (body ? returnedExpressionsOf(body) : []).map(unwrap).some((result) => {
    const binding = ts.isIdentifier(result) ? scopes.bindingOf(result) : undefined;
    return binding ? scopes.mentionsOf(binding).some(isStored) : ts.isPropertyAccessExpression(result);
  });
}
