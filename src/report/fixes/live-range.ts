/** The stretch of code in which a dropped value is held, if one release at its end could take care of the value. */
import ts from "typescript";
import type { Leak } from "../../checks/findings.js";
import { allocationsOfCall } from "../../models/allocations.js";
import type { Engine } from "../../ownership/engine.js";
import type { Protocol } from "../../protocols/protocol.js";
import { isBlockScoped } from "../../typescript/declared-names.js";
import {
  type Call,
  callTaking,
  calleeOf,
  contains,
  hasModifier,
  isAsync,
  isAwaited,
  isCall,
  isFunction,
  isUnit,
  lastNameOf,
  receiverOf,
  unitOf,
  unwrapAwait,
  wrapped,
} from "../../typescript/syntax.js";
import { scheduleOf } from "../../typescript/timing.js";
import { walk } from "../../typescript/walk.js";
import { type Finalizer, isThenable, releaseOn, releasesOf } from "../releases.js";
import { statementFor, statementsOf } from "./flow.js";
import { isOfKind } from "./rewrites.js";
import { useAt } from "./uses.js";

export interface LiveRange {
  readonly protocol: Protocol;
  /** The variable, or the receiver on which a lock is held. */
  readonly subject: ts.Expression;
  /** The node whose end is the end of the range: a block, or the expression that is an arrow's body. */
  readonly container: ts.Node;
  /** The container's statements that run with the value in hand. */
  readonly statements: readonly ts.Statement[];
  readonly releases: readonly Finalizer[];
  /** The calls that consume the value now, in source order. */
  readonly consumptions: readonly Call[];
}

type Stretch = Pick<LiveRange, "container" | "statements">;

/** Nobody can review a rewrite of more text than this, and every report in it would pay for one. */
const MAX_LENGTH = 20_000;

export function liveRangeOf(engine: Engine, { site, protocol, loss }: Leak): LiveRange | undefined {
  if (protocol.usage !== "exactlyOnce" || (loss.how !== "exit" && loss.how !== "iteration")) return undefined;
  if (ts.isIdentifier(site)) return liveRangeOfVariable(engine, protocol, site);
  return ts.isCallExpression(site) ? liveRangeOfLock(engine, protocol, site) : undefined;
}

function liveRangeOfVariable(engine: Engine, protocol: Protocol, name: ts.Identifier): LiveRange | undefined {
  const binding = name.parent;
  const stretch = stretchAfter(binding);
  if (!stretch || !holdsDirectly(engine, protocol, name)) return undefined;

  const consumptions: Call[] = [];
  for (const mention of engine.scopes.mentionsOf(binding)) {
    if (mention.pos < binding.end || !contains(stretch.container, mention)) return undefined;
    const use = useAt(engine, protocol, mention);
    const isOwnCode = unitOf(mention) === unitOf(binding);
    if (use.how === "consumed" && isOwnCode) consumptions.push(use.call);
    else if (use.how !== "lent" || !runsInTime(engine, mention, unitOf(binding))) return undefined;
  }
  const onReceiver = protocol.terms.contract.releasedOnReceiverBy;
  const source = initialiserOf(binding);
  const lock = source && isCall(source) ? receiverOf(source) : undefined;
  if (lock && onReceiver && callsOn(lock, onReceiver).length > 0) return undefined;
  return { ...stretch, protocol, subject: name, consumptions, releases: releasesOf(engine, protocol, name) };
}

function liveRangeOfLock(engine: Engine, protocol: Protocol, acquire: ts.CallExpression): LiveRange | undefined {
  const { contract, creators } = protocol.terms;
  const lock = receiverOf(acquire);
  const statement = statementFor(acquire);
  const stretch = statement && restOfBlock(statement);
  // An argument may be a weight, which the release would have to match.
  if (!lock || !stretch || acquire.arguments.length > 0 || !isPath(lock)) return undefined;
  const isSurelyHeld =
    (isAwaited(acquire) || !isThenable(engine, acquire)) &&
    !creators.some(({ onlyIfTruthy, callees }) => onlyIfTruthy === true && engine.callees.matches(acquire, callees));
  if (!isSurelyHeld) return undefined;

  const isLater = (call: Call): boolean => call.pos >= acquire.end;
  const consumptions = callsOn(lock, contract.releasedOnReceiverBy ?? []).filter(isLater);
  const isWithin = (call: Call): boolean => contains(stretch.container, call) && unitOf(call) === unitOf(acquire);
  const isTakenAgain = callsOn(lock, [lastNameOf(calleeOf(acquire)) ?? ""]).some(isLater);
  const [first] = consumptions;
  const release = first && releaseOn(engine, lock, lastNameOf(calleeOf(first)) ?? "");
  if (!release || isTakenAgain || !consumptions.every(isWithin)) return undefined;
  return { ...stretch, protocol, subject: lock, consumptions, releases: [release] };
}

function stretchAfter(binding: ts.Node): Stretch | undefined {
  const declaration = ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
  if (ts.isParameter(declaration)) {
    const owner = declaration.parent;
    return isFunction(owner) && !ts.isConstructorDeclaration(owner) ? wholeOf(owner.body) : undefined;
  }
  if (!ts.isVariableDeclaration(declaration) || !isBlockScoped(declaration)) return undefined;
  const list = declaration.parent;
  // A later declaration in the list could throw before the `try` begins.
  if (!ts.isVariableDeclarationList(list) || list.declarations.at(-1) !== declaration) return undefined;
  const owner = list.parent;
  if (ts.isForOfStatement(owner)) return ts.isBlock(owner.statement) ? wholeOf(owner.statement) : undefined;
  return ts.isVariableStatement(owner) && !hasModifier(owner, ts.SyntaxKind.ExportKeyword)
    ? restOfBlock(owner)
    : undefined;
}

function wholeOf(body: ts.ConciseBody): Stretch | undefined {
  const isDirective = (statement: ts.Statement): boolean =>
    ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
  const statements = statementsOf(body) ?? [];
  const first = statements.findIndex((statement) => !isDirective(statement));
  if (body.end - body.pos > MAX_LENGTH) return undefined;
  return { container: body, statements: first < 0 ? [] : statements.slice(first) };
}

function restOfBlock(statement: ts.Statement): Stretch | undefined {
  const container = statement.parent;
  const all = statementsOf(container);
  if (!all || container.end - statement.end > MAX_LENGTH) return undefined;
  // Other scripts see the top level of a script, and a component's template sees that of the component.
  const isShared =
    ts.isSourceFile(container) && !(ts.isExternalModule(container) && /\.[cm]?[jt]sx?$/.test(container.fileName));
  return isShared ? undefined : { container, statements: all.slice(all.indexOf(statement) + 1) };
}

function initialiserOf(binding: ts.Node): ts.Expression | undefined {
  const declaration = ts.isBindingElement(binding) ? ts.walkUpBindingElementsAndPatterns(binding) : binding;
  return ts.isVariableDeclaration(declaration) && declaration.initializer
    ? unwrapAwait(declaration.initializer)
    : undefined;
}

function holdsDirectly(engine: Engine, protocol: Protocol, name: ts.Identifier): boolean {
  if (protocol.type) return isOfKind(engine, name, protocol);
  const source = ts.isVariableDeclaration(name.parent) ? initialiserOf(name.parent) : undefined;
  if (!source || !isCall(source) || isThenable(engine, name)) return false;
  return allocationsOfCall(engine, source).some((allocation) => allocation.protocol === protocol);
}

/** Whether every closure between `mention` and `home` is over before its statement is. */
function runsInTime(engine: Engine, mention: ts.Node, home: ts.Node): boolean {
  for (let closure = unitOf(mention); closure !== home; closure = unitOf(closure)) {
    const call = callTaking(closure);
    if (!call) return false;
    const schedule = scheduleOf(engine, call, call.arguments?.indexOf(wrapped(closure) as ts.Expression) ?? -1);
    const isWaitedFor = ts.findAncestor(call, (outer) => (isUnit(outer) ? "quit" : ts.isAwaitExpression(outer)));
    if (schedule === "later" || schedule === "repeatedly") return false;
    if (!isWaitedFor && (schedule === undefined || isAsync(closure))) return false;
  }
  return true;
}

/** Whether evaluating `expression` again has no effect. */
function isPath(expression: ts.Expression): boolean {
  if (ts.isPropertyAccessExpression(expression)) return isPath(expression.expression);
  return ts.isIdentifier(expression) || expression.kind === ts.SyntaxKind.ThisKeyword;
}

/** The calls of these methods on what is spelt like `receiver`, in its function. */
function callsOn(receiver: ts.Expression, methods: readonly string[]): Call[] {
  const calls: Call[] = [];
  walk(unitOf(receiver), (node) => {
    const isNamed = isCall(node) && methods.includes(lastNameOf(calleeOf(node)) ?? "");
    if (isNamed && receiverOf(node)?.getText() === receiver.getText()) calls.push(node);
    return true;
  });
  return calls;
}
