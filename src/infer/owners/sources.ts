/** Whether what an owner listens or subscribes to outlives it. If not, all that is attached to it goes too. */
import ts from "typescript";
import { observables } from "../../contracts/libraries/rxjs.js";
import { providersOption } from "../../contracts/lifecycles.js";
import { perRequest } from "../../contracts/long-lived.js";
import { acquisitions } from "../../contracts/names.js";
import { unwrapAwait } from "../../host/awaits.js";
import { valuesOfField } from "../../host/class-layout.js";
import { constantOf } from "../../host/constants.js";
import { isThis } from "../../host/mentions.js";
import type { Scopes } from "../../host/scope.js";
import { many } from "../../host/specifiers.js";
import {
  type Call,
  argumentsOf,
  classOfThis,
  isAccess,
  isCall,
  isWithin,
  lastNameOf,
  nameOfCallee,
  optionOf,
  receiverOf,
  unwrap,
  wholeDeclarationOf,
} from "../../host/syntax.js";
import { alternativesOf } from "../../host/values.js";
import { callsIn, someNode } from "../../host/walk.js";
import type { Engine } from "../../ownership/engine.js";
import { isRef, lifecyclesOf } from "../../ownership/owners/owners.js";
import type { Context } from "../../protocols/context.js";
import { freshnessOf, isNamedLikeLookup } from "../freshness.js";

/** `outlives`: a global, a module's object, a parameter or a service. `own`: what the owner makes, renders or is part of. */
export type Lifetime = "outlives" | "own" | "unknown";

/** The lifetime of `expression`, for the code in `scope`: a class, a function or a file. */
export function lifetimeOf(
  engine: Engine,
  scope: ts.Node,
  expression: ts.Expression,
  seen = new Set<ts.Node>(),
): Lifetime {
  const { callees, declarations, scopes } = engine;
  const value = unwrapAwait(expression);
  const ofAll = (values: readonly ts.Expression[], within = scope): Lifetime => {
    const given = values.flatMap(alternativesOf).filter((own) => !constantOf(engine, own) && !seen.has(own));
    const [first = "unknown", ...rest] = given.map((own) => lifetimeOf(engine, within, own, seen.add(own)));
    return rest.every((other) => other === first) ? first : "unknown";
  };
  if (hasOwnType(engine, value) || isProvidedBy(engine, scope, value)) return "own";
  if (isThis(value)) return ts.isClassLike(scope) ? "own" : "outlives";
  if (isCall(value)) {
    if (lifecyclesOf(engine).some(({ injectedBy }) => callees.matches(value, many(injectedBy)))) return "outlives";
    const isMade = !isNamedLikeLookup(engine, value) && freshnessOf(engine, value) === "fresh";
    return isMade ? "own" : acquisitions.sharing.test(nameOfCallee(value)) ? "outlives" : "unknown";
  }
  const { object, key = "" } = scopes.memberNamedBy(value) ?? {};
  if (object && isThis(object) && ts.isClassLike(scope)) {
    const [field] =
      engine.types.memberOf(engine.types.of(object), key)?.declarations ?? declarations.at(scopes.originalOf(value));
    const owner = field && ts.findAncestor(field, ts.isClassLike);
    if (!owner || ts.isParameter(field)) return owner ? "outlives" : "unknown";
    return owner.getSourceFile().isDeclarationFile ? "own" : ofAll(valuesOfField(owner, key), owner);
  }
  const ref = scopes.bindingOf(object);
  if (object) return ref && isWithin(scope, ref) && isRef(engine, ref, key) ? "own" : ofAll([object]);
  const binding = scopes.bindingOf(value);
  const declaration = binding && wholeDeclarationOf(binding);
  if (!binding || !declaration) return "unknown";
  if (!isWithin(scope, binding) || ts.findAncestor(binding, ts.isImportDeclaration)) return "outlives";
  if (!ts.isParameter(declaration)) return ofAll(scopes.valuesOf(binding));
  return declaration.parent === scope || ts.isConstructorDeclaration(declaration.parent) ? "outlives" : "unknown";
}

function hasOwnType(context: Context, value: ts.Expression): boolean {
  const lineage = context.declarations.lineageOf(context.types.presentAt(value));
  return context.matcher.matchesAny(lineage, [
    ...perRequest,
    ...lifecyclesOf(context).flatMap(({ ownTypes }) => many(ownTypes)),
  ]);
}

/** Whether the decorator of a class lists the class of a service, so that each instance gets one of its own. */
function isProvidedBy({ declarations, types }: Context, scope: ts.Node, service: ts.Expression): boolean {
  const decorators = ts.isClassLike(scope) ? (ts.getDecorators(scope) ?? []) : [];
  const providers = decorators
    .flatMap(callsIn)
    .flatMap(argumentsOf)
    .flatMap((options) => optionOf(options, providersOption) ?? []);
  const [type] = providers.length > 0 ? (types.presentAt(service).getSymbol()?.declarations ?? []) : [];
  return providers.some((list) =>
    someNode(list, (name) => ts.isIdentifier(name) && declarations.at(name).some((own) => own === type)),
  );
}

/** What keeps a subscription going, and an object of the owner's own that is meant to end it. */
export interface Source {
  readonly root: ts.Expression;
  readonly lifetime: Lifetime;
  readonly notifier?: ts.Expression | undefined;
}

/** The source of an observable. One that completes, or is not shown to go on, counts as the owner's own. */
export function sourceOfObservable(
  engine: Engine,
  scope: ts.Node,
  observable: ts.Expression,
  seen = new Set<ts.Node>(),
): Source {
  const { callees } = engine;
  const root = derivationOf(engine, observable, seen);
  if (!isCall(root)) return { root, lifetime: lifetimeOf(engine, scope, root) };
  const sourceOf = (inner: ts.Expression): Source => sourceOfObservable(engine, scope, inner, seen);
  const given = argumentsOf(root).flatMap(partsOf);
  const finite: Source = { root, lifetime: "own" };
  if (callees.matches(root, observables.endless)) return { root, lifetime: "outlives" };
  if (callees.matches(root, observables.lasting))
    return given.map(sourceOf).find(({ lifetime }) => lifetime === "outlives") ?? finite;
  const receiver = callees.matches(root, observables.deriving) ? receiverOf(root) : undefined;
  // What lasts until its component ends does outlive an effect of that component.
  const isNeutral = (own: Call): boolean =>
    callees.isDeclaredIn(own, observables.operators) ||
    (!ts.isClassLike(scope) && classOfThis(scope) !== undefined && callees.matches(own, observables.untilOwnerEnds));
  const operators = given.filter(isCall).filter(isNeutral);
  if (
    !receiver ||
    operators.length < given.length ||
    operators.some((own) => callees.matches(own, observables.completing))
  )
    return finite;
  const source = sourceOf(receiver);
  const [notifier, other] = operators.filter((own) => callees.matches(own, observables.until)).flatMap(argumentsOf);
  if (!notifier) return source;
  return !other && !source.notifier && isMadeByNew(engine, scope, notifier) ? { ...source, notifier } : finite;
}

/** The sources in the list or the record that `combineLatest` is given. Any other argument is its own only part. */
function partsOf(argument: ts.Expression): readonly ts.Expression[] {
  if (!ts.isObjectLiteralExpression(argument))
    return ts.isArrayLiteralExpression(argument) ? argument.elements : [argument];
  return argument.properties.flatMap((own) =>
    ts.isPropertyAssignment(own) ? own.initializer : ts.isShorthandPropertyAssignment(own) ? own.name : [],
  );
}

/** The call that `observable` is, or that its constant or its field is made by. Otherwise, `observable` itself. */
function derivationOf({ scopes }: Engine, observable: ts.Expression, seen: Set<ts.Node>): ts.Expression {
  const [value, other] = valuesOf(scopes, observable);
  const isDerived = value && !other && ts.isCallExpression(value) && seen.size < seen.add(value).size;
  return isDerived ? value : unwrap(observable);
}

/** Whether `object` is a variable or a field of `scope` that only ever gets what `new` makes. */
export function isMadeByNew({ scopes }: Engine, scope: ts.Node, object: ts.Expression): boolean {
  const values = valuesOf(scopes, object);
  return values.length > 0 && values.every((value) => ts.isNewExpression(value) && isWithin(scope, value));
}

function valuesOf(scopes: Scopes, name: ts.Expression): ts.Expression[] {
  const original = scopes.originalOf(name);
  const owner = isAccess(original) && isThis(original.expression) ? classOfThis(original) : undefined;
  const binding = scopes.bindingOf(original);
  return (
    owner ? valuesOfField(owner, lastNameOf(original) ?? "") : binding ? scopes.valuesOf(binding) : [original]
  ).map(unwrap);
}
