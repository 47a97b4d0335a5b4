/** The third ground: a class whose construction stores a resource in a field, and whose method releases that field. */
import ts from "typescript";
import { acquisitions, releases } from "../../contracts/verbs.js";
import { implementationOf } from "../../host/callees.js";
import { layoutOf } from "../../host/class-layout.js";
import { accessOf, mentionsWithin } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import { returnedExpressionsOf } from "../../host/returns.js";
import {
  type Call,
  type FunctionNode,
  type Unit,
  argumentsOf,
  calleeOf,
  contains,
  fieldsOf,
  hasModifier,
  isAssignment,
  isCall,
  isFunction,
  isWritten,
  memberOf,
  nameOf,
  nameOfCallee,
  parametersOf,
  unitOf,
  unwrapAwait,
  wrapped,
} from "../../host/syntax.js";
import { query } from "../../query/table.js";
import type { Context } from "../context.js";
import { byAgreement } from "./agreement.js";
import { alternativesOf, outermostOf, valueTypeOf } from "./destinations.js";
import type { Releaser } from "./evidence.js";
import { freshnessOf } from "./lookups.js";
import { hasPlainMethod, releaseOf, spelledReleaseOf } from "./releases.js";
import type { Resource } from "./resource.js";
import { bySignature } from "./signature.js";
import { standingOf } from "./standing.js";

/** Classes hold one another this deep before the innermost is left alone. */
const MAX_NESTING = 3;

/** A method that releases a field. */
interface Disposal {
  readonly field: string;
  readonly method: string;
}

export function byClass(context: Context, creator: Call, nesting = MAX_NESTING): Resource | undefined {
  const construction = nesting > 0 ? constructionIn(context, creator) : undefined;
  const owner = construction && context.declarations.at(calleeOf(construction)).find(ts.isClassLike);
  if (!construction || !owner || owner.getSourceFile().isDeclarationFile) return undefined;
  const holdsResource = ({ field }: Disposal): boolean =>
    !isSettledAtOnce(owner, field) &&
    initialValuesOf(context, owner, field, construction).some(
      (value) => isCall(value) && isResource(context, value, nesting - 1),
    );
  const disposal = disposalsOf(context, owner).find(holdsResource);
  if (!disposal || freshnessOf(context, creator) !== "fresh") return undefined;
  // A factory may be declared to return an interface that has no such method.
  const type = valueTypeOf(context, creator);
  if (!hasPlainMethod(context, type, disposal.method)) return undefined;
  const releaser: Releaser = { form: "method", name: disposal.method };
  return { evidence: { ground: "class", creator, releaser, owner, field: disposal.field }, type, path: [] };
}

/** Whether a call makes something that is known to need a release, whatever its own function does with it. */
export function isResource(context: Context, call: Call, nesting = MAX_NESTING): boolean {
  const { callees, contracts, holdings } = context;
  if (acquisitions.longLived.test(nameOfCallee(call)) && !callees.bodyOf(call)) return true;
  const isCreated = contracts.some(
    ({ contract, creators }) =>
      contract.discipline === "linear" &&
      !contract.owedOnIntent &&
      creators.some((creator) => creator.callbackParameter === undefined && callees.matches(call, creator.callees)),
  );
  if (isCreated) return true;
  const protocol = holdings.protocolOf(valueTypeOf(context, call));
  if (protocol) return protocol.usage === "exactlyOnce" && protocol.isMoveOnly;
  return (bySignature(context, call) ?? byAgreement(context, call) ?? byClass(context, call, nesting)) !== undefined;
}

/** Those that others can call with no argument. One that is named for releasing comes first. */
const disposalsOf = query((project: Project, owner: ts.ClassLikeDeclaration): readonly Disposal[] => {
  const { members, naming } = layoutOf(owner);
  const isNamedSo = ({ method }: Disposal): number => Number(releases.method.test(method));
  const disposals = members.flatMap((member) => {
    const method = nameOf(member);
    const code = isCallableFromOutside(member) ? implementationOf(member) : undefined;
    if (!code || method === undefined) return [];
    const fields = fieldsReleasedBy(project, code).filter((field) => naming.has(field));
    return fields.filter((field) => !assignmentsTo(field, code).some(isRenewal)).map((field) => ({ field, method }));
  });
  return disposals.sort((left, right) => isNamedSo(right) - isNamedSo(left));
});

function isCallableFromOutside(member: Unit): boolean {
  const isHidden =
    nameOf(member)?.startsWith("#") === true ||
    hasModifier(member, ts.SyntaxKind.PrivateKeyword) ||
    hasModifier(member, ts.SyntaxKind.ProtectedKeyword);
  return !isHidden && !ts.isConstructorDeclaration(member);
}

/** The fields of `this` that a method releases in its own code, and not only where something has failed. */
export function fieldsReleasedBy(project: Project, method: FunctionNode): string[] {
  return mentionsWithin("this", method).flatMap((self) => {
    const field = unitOf(self) === method ? accessOf(self) : undefined;
    if (!field || !spelledReleaseOf(field)) return [];
    const isMeant = releases.method.test(nameOf(method) ?? "") || standingOf(field, method, field) !== undefined;
    return isMeant && releaseOf(project, field) ? (memberOf(field) ?? []) : [];
  });
}

/** A method that puts another in the place of what it releases, as `restart` does, is no release. */
function isRenewal(value: ts.Expression): boolean {
  return alternativesOf(value).some(isCall);
}

function assignmentsTo(field: string, code: ts.Node): ts.Expression[] {
  return mentionsWithin("this", code).flatMap((self) => {
    const access = unitOf(self) === code ? accessOf(self) : undefined;
    const parent = access && memberOf(access) === field && isWritten(access) ? wrapped(access).parent : undefined;
    return parent && isAssignment(parent) ? parent.right : [];
  });
}

/** `this.timer.unref()` in the constructor says that the timer may be left running. */
function isSettledAtOnce(owner: ts.ClassLikeDeclaration, field: string): boolean {
  const settles = (self: ts.Node): boolean => {
    const access = accessOf(self);
    const method = access && memberOf(access) === field ? accessOf(access) : undefined;
    return method !== undefined && releases.settling.test(memberOf(method) ?? "");
  };
  return owner.members.filter(ts.isConstructorDeclaration).some((code) => mentionsWithin("this", code).some(settles));
}

/** The `new` that makes the result of `creator`: itself, or the only one that the factory returns. */
function constructionIn({ callees, scopes }: Project, creator: Call): ts.NewExpression | undefined {
  if (ts.isNewExpression(creator)) return creator;
  const factory = callees.bodyOf(creator);
  const results = factory ? returnedExpressionsOf(factory) : [];
  const [only, other] = results.map((result) => scopes.definitionOf(result)).filter(ts.isNewExpression);
  return other ? undefined : only;
}

/** What construction surely stores in a field. For a parameter, that is what a factory made for it. */
function initialValuesOf(
  { scopes }: Project,
  owner: ts.ClassLikeDeclaration,
  field: string,
  construction: ts.NewExpression,
): ts.Expression[] {
  const constructor = owner.members.filter(ts.isConstructorDeclaration).find(isFunction);
  const declaration = fieldsOf(owner).find((candidate) => nameOf(candidate) === field);
  const definitionOf = (value: ts.Expression): ts.Expression => unwrapAwait(scopes.definitionOf(unwrapAwait(value)));
  const givenTo = (parameter: ts.Node | undefined): ts.Expression[] => {
    const index =
      constructor && parameter && ts.isParameter(parameter) ? parametersOf(constructor).indexOf(parameter) : -1;
    // What any other caller passes is still that caller's to release.
    const argument =
      ts.isReturnStatement(outermostOf(construction).parent) || contains(owner, construction)
        ? argumentsOf(construction)[index]
        : undefined;
    return argument ? [definitionOf(argument)] : [];
  };
  if (declaration && ts.isParameter(declaration)) return givenTo(declaration);
  const assigned = constructor
    ? assignmentsTo(field, constructor).filter((value) => standingOf(value, constructor, value))
    : [];
  return [...(declaration?.initializer ? [declaration.initializer] : []), ...assigned]
    .map(definitionOf)
    .flatMap((value) => (ts.isIdentifier(value) ? givenTo(scopes.bindingOf(value)) : value));
}
