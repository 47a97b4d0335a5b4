/** Lowers property accesses and calls. A chain such as `a.b().c()` can be very long, so it is walked in a loop. */
import ts from "typescript";
import { awaitOf, isAwaited, isIgnored } from "../host/awaits.js";
import { constantOf } from "../host/constants.js";
import { listenerCallAt } from "../host/listeners.js";
import { isThis } from "../host/mentions.js";
import { chainLinkAt } from "../host/promises.js";
import { completionOf } from "../host/reachability.js";
import {
  type Access,
  type Call,
  argumentsOf,
  calleeOf,
  isAccess,
  isCall,
  isCalled,
  isFunctionLiteral,
  memberOf,
  parametersOf,
  unwrap,
  wrapped,
} from "../host/syntax.js";
import type { Invoke, Node } from "../ir/graph.js";
import type { Operand } from "../ir/places.js";
import { lazy } from "../support/memo.js";
import { lowerAssertion } from "./assertions.js";
import { branchOnValue } from "./conditions.js";
import { type Flow, lowerExpression } from "./expressions.js";
import { canCopy, inlinableAt, inline } from "./inline.js";
import { lowerArray } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { registerClosure, registerHook, registerRecursion } from "./owner.js";
import { lowerPromiseChain } from "./promise-chains.js";
import { placeNamedBy } from "./repeated-tests.js";

type Link = Access | Call;

/** The value of a chain so far, with the object that it was read from. */
interface Reference {
  readonly value: Operand | undefined;
  readonly receiver?: Operand | undefined;
  readonly member?: string | undefined;
}

/** The most steps in a place's path. A value that lies deeper is not tracked. */
const MAX_PATH = 8;

export function isChain(node: ts.Node): node is Link {
  return isAccess(node) || isCall(node);
}

/** Lowers a chain of accesses and calls. A short-circuiting `?.` jumps to `whenSkipped`, or else to the chain's end. */
export function lowerChain(lowering: Lowering, last: Link, whenSkipped?: Node): Operand | undefined {
  const { builder } = lowering;
  const promiseLink = chainLinkAt(last);
  if (promiseLink) return lowerPromiseChain(lowering, promiseLink);
  if (isCall(last) && lowerAssertion(lowering, last)) return undefined;

  const links: Link[] = [];
  let start: ts.Expression = last;
  // Parentheses end an optional chain: `(a?.b).c` reads `c` even where `a` is missing.
  while (
    isChain(start) &&
    !chainLinkAt(start) &&
    !(start !== last && ts.isOptionalChain(start) && ts.isParenthesizedExpression(start.parent))
  ) {
    links.push(start);
    start = isCall(start) ? calleeOf(start) : unwrap(start.expression);
  }
  links.reverse();
  if (whenSkipped || !links.some(isOptional))
    return builder.nested(() => lowerLinks(lowering, start, links, whenSkipped));

  return builder.inRegion(() => {
    const skipped = builder.label();
    const value = lowerLinks(lowering, start, links, skipped);
    // The same place serves both paths: where the chain was skipped, it holds nothing.
    builder.place(skipped);
    return value;
  });
}

function isOptional(link: Link): boolean {
  return "questionDotToken" in link && link.questionDotToken !== undefined;
}

function lowerLinks(
  lowering: Lowering,
  start: ts.Expression,
  links: readonly Link[],
  skipped?: Node,
): Operand | undefined {
  const { builder } = lowering;
  let reference: Reference = {
    value: isCalled(start) ? lowerPassed(lowering, start) : lowerExpression(lowering, start),
  };
  for (const link of links) {
    if (skipped && isOptional(link)) {
      const present = builder.label();
      branchOnValue(lowering, reference.value, { kind: "nullish" }, skipped, present);
      builder.place(present);
    }
    reference = isCall(link)
      ? { value: lowerCall(lowering, link, reference) }
      : lowerAccess(lowering, link, reference.value);
  }
  return reference.value;
}

function lowerAccess(lowering: Lowering, site: Access, object: Operand | undefined): Reference {
  if (isThis(site)) return { value: object && { ...object, site } };
  const member = memberOf(site);
  if (ts.isElementAccessExpression(site) && member === undefined) {
    lowering.use("read", lowerExpression(lowering, site.argumentExpression));
  }
  const isMethod = isCalled(site) && !ts.isNewExpression(wrapped(site).parent);
  const own = isMethod ? undefined : lowering.memberAt(site);
  if (typeof own === "object" && ts.isGetAccessor(own) && canCopy(lowering, own, []))
    return { value: inline(lowering, { code: own, given: [], isAwaited: false, name: site }) };
  if (object && !isMethod && own !== "unrelated") lowering.builder.emit({ kind: "access", object, member, site });
  const isFollowed = object !== undefined && member !== undefined && object.place.path.length < MAX_PATH;
  const value = isFollowed ? { place: object.place.child(member), site } : lowering.create(site);
  return isMethod ? { value, receiver: object, member } : { value };
}

/** Lowers a callee or an argument. A closure gets no `handOn` node, since the call decides what becomes of it. */
export function lowerPassed(lowering: Lowering, expression: ts.Expression): Operand | undefined {
  if (ts.isSpreadElement(expression)) {
    lowering.use("escape", lowerArray(lowering, expression, [expression]));
    return undefined;
  }
  if (!lowering.closureOf(expression)) return lowerExpression(lowering, expression);
  // A function expression can be named again only if it has a name of its own.
  const isNamed = ts.isFunctionExpression(expression) && expression.name;
  return isNamed ? { place: lowering.placeOf(expression), site: expression } : placeNamedBy(lowering, expression);
}

function lowerArgument(lowering: Lowering, value: ts.Expression, parameter?: ts.ParameterDeclaration): Flow {
  if (parameter && lowering.canSubstitute(parameter, value)) return { value };
  return { value, source: lowerExpression(lowering, value), known: constantOf(lowering.project, value) };
}

function lowerCall(lowering: Lowering, site: Call, reference: Reference): Operand {
  const expressions = argumentsOf(site);
  const isWaitedFor = isAwaited(site) || lowering.settledCalls.has(site);
  const callee = calleeOf(site);
  // A promise chain's first call fails by rejecting. If inlined, it would throw past the chain's handlers.
  const isPlainCall = ts.isCallExpression(site) && (!startsChain(site) || lowering.owner !== undefined);
  const code = isPlainCall ? inlinableAt(lowering, callee, isWaitedFor ? "await" : "call", expressions) : undefined;
  if (code) {
    const given = expressions.map((argument, index) => lowerArgument(lowering, argument, parametersOf(code)[index]));
    const isDiscarded = isIgnored(site) || ts.isVoidExpression(site.parent);
    return inline(lowering, {
      code,
      given,
      isAwaited: isWaitedFor,
      isDiscarded,
      name: callee === code ? undefined : callee,
    });
  }
  // An executor runs at once, so an owner has it in place.
  const [executor] = lowering.owner?.life && lowering.project.callees.hasRole(site, "runAtOnce") ? expressions : [];
  if (executor && isFunctionLiteral(executor) && canCopy(lowering, executor, [])) {
    inline(lowering, { code: executor, given: executor.parameters.map(() => ({})), isAwaited: false });
    return lowering.create(site);
  }
  // A framework does nothing with the call that registers a hook but run that hook.
  const hooks = lowering.owner?.life ? expressions.flatMap((argument) => lowering.closureOf(argument) ?? []) : [];
  if (hooks.some((closure) => registerHook(lowering, closure)) || registerRecursion(lowering, site))
    return lowering.create(site);
  const { value, receiver, member }: Partial<Reference> = lowering.memberAt(callee) === "unrelated" ? {} : reference;
  const strings = ts.isTaggedTemplateExpression(site) ? site.template : undefined;
  const given = expressions.map((argument) => (argument === strings ? undefined : lowerPassed(lowering, argument)));
  const closures = [calleeOf(site), ...expressions].flatMap((expression, index): Invoke["closures"] => {
    const closure = lowering.closureOf(expression);
    if (!closure || (index > 0 && registerClosure(lowering, closure, site))) return [];
    return [{ ...closure, position: index === 0 ? "callee" : index - 1 }];
  });
  const isSuper = calleeOf(site).kind === ts.SyntaxKind.SuperKeyword;
  const { event, handler: expression } = listenerCallAt(lowering.project, site) ?? {};
  const handler = expression && given[1];
  const handlers = handler ? [handler.place, lowering.originalOf(handler.place)] : [];
  // Use the handler's original place, so that adding and removing a listener match even through an alias.
  if (handler) given[1] = { ...handler, place: lowering.originalOf(handler.place) };
  const result = lowering.temporary(site);
  lowering.builder.emit({
    kind: "invoke",
    site,
    callee: isSuper ? undefined : value,
    receiver: isSuper ? value : receiver,
    member,
    arguments: given,
    closures,
    listener: expression && { event, handlers },
    target: result.place,
    isAwaited: isWaitedFor,
  });
  lowerCompletion(lowering, site, isWaitedFor);
  return result;
}

/** Adds the edges out of a call: one for each way in which it may throw or reject, and the normal return. */
function lowerCompletion({ builder, jumps, project, owner }: Lowering, site: Call, isWaitedFor: boolean): void {
  const completion = lazy(() => completionOf(project, site, isWaitedFor));
  const goesOn = (): boolean => completion() !== "throws" && completion() !== "halts";
  // An owner is not blamed for an exception, so its graph does not tell the known ones apart.
  const isKnown = (): boolean => !owner && project.isKnownToThrow(site);
  if (!owner) jumps.mayThrow("known", { kind: "call", site }, () => completion() === "returns" && isKnown());
  // The call that starts a chain fails by rejecting, unless it is known to throw before it returns.
  if (!startsChain(site)) {
    jumps.mayThrow("throw", { kind: "never", site }, () => completion() === "throws");
    jumps.mayThrow("call", { kind: "call", site }, () => completion() === "returns" && !isKnown());
  }

  const waiting = awaitOf(site);
  if (waiting) jumps.mayThrow("await", { kind: "await", site: waiting }, goesOn);
  builder.continueIf(goesOn);
}

function startsChain(call: Call): boolean {
  return chainLinkAt(wrapped(call).parent.parent)?.promise === wrapped(call);
}
