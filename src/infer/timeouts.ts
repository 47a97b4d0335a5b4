/** When a timeout that is never cleared does no harm. An interval always does. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { type Input, inputsOf } from "../host/conditions.js";
import { constantOf } from "../host/constants.js";
import { accessOf, isThis, valueSiteOf } from "../host/mentions.js";
import { graphOwner } from "../host/promises.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  contains,
  isCall,
  isCalled,
  isOfModule,
  isWritten,
  lastNameOf,
  nameOfCallee,
  receiverOf,
  rootOf,
  unwrap,
} from "../host/syntax.js";
import { type Node, isTakenFor } from "../ir/graph.js";
import { type Act, actsOf } from "../models/actions.js";
import { isMutatedAt } from "../models/guards.js";
import { isSettler } from "../models/harmless-calls.js";
import type { Solution } from "../ownership/solution.js";

/** The `setTimeout` call that makes the value, perhaps with an `unref()` chained to it. */
function timeoutOf({ problem: { engine, origin } }: Solution): Call | undefined {
  const { operation } = origin.node;
  const creator = operation.kind === "invoke" ? operation.site : undefined;
  const call = creator && (isUnreferencing(creator) ? unwrap(receiverOf(creator) ?? creator) : creator);
  return call && isCall(call) && engine.callees.hasRole(call, "runOnTimer") ? call : undefined;
}

function callbackOf(solution: Solution): FunctionNode | undefined {
  const call = timeoutOf(solution);
  const [callback] = call ? argumentsOf(call) : [];
  return callback && solution.problem.engine.callees.functionAt(callback);
}

function isUnreferencing(call: ts.Node): boolean {
  return isCall(call) && nameOfCallee(call) === releases.unreferencing;
}

/** Whether the value is a timeout that does not keep the process alive. */
export function isUnreferencedTimeout(solution: Solution): boolean {
  const nodes = [solution.problem.origin.node, ...solution.events("reach").map(({ node }) => node)];
  const isUnreferenced = nodes.some(({ operation }) => operation.kind === "invoke" && isUnreferencing(operation.site));
  return isUnreferenced && timeoutOf(solution) !== undefined;
}

/** Whether the value is a timeout that only aborts, rejects or logs, and so does nothing once its own call has failed. */
export function isDeadline(solution: Solution): boolean {
  const { engine } = solution.problem;
  const call = timeoutOf(solution);
  const [callback] = call ? argumentsOf(call) : [];
  // The controller or the flag must be this call's own. One in a field or a module may by then serve the next call.
  const isOwn = (object: ts.Expression | undefined): boolean => {
    const root = object && rootOf(object);
    const binding = isThis(root) ? undefined : engine.scopes.bindingOf(root);
    return binding !== undefined && !isOfModule(binding);
  };
  const givesUp = ({ kind, subject }: Act): boolean =>
    isSettler(engine, subject) ||
    (isOwn(subject) && (kind === "write" || releases.abandoning.test(lastNameOf(subject) ?? "")));
  return callback !== undefined && actsOf(engine, callback).every(givesUp);
}

/**
 * The calls that are given what a deadline aborts, as `fetch(address, { signal })` is. Before one of them there is no work
 * to cut short. Undefined if work may be under way as the deadline is set.
 */
export function startsOfTimedWork(solution: Solution): Node[] | undefined {
  const { engine, graph, origin } = solution.problem;
  const isController = (input: Input): boolean =>
    typeof input !== "string" &&
    graphOwner(input) === graph.unit &&
    engine.scopes.valuesOf(input).some(ts.isNewExpression);
  const controllers = [...inputsOf(engine, [callbackOf(solution) ?? []].flat())].filter(isController);
  const starts = graph.nodes.filter(({ operation, index }) => {
    const given =
      operation.kind === "invoke" && index !== origin.node.index
        ? inputsOf(engine, argumentsOf(operation.site))
        : undefined;
    return controllers.some((own) => given?.has(own));
  });
  return (starts[0]?.index ?? -1) > origin.node.index ? starts : undefined;
}

/** The arms that run only once the timeout has fired, because they test a flag that only its callback sets. */
export function armsAfterFiring(solution: Solution): Node[] {
  const { engine, graph } = solution.problem;
  const callback = callbackOf(solution);
  if (!callback || !valueSiteOf(callback)) return [];
  return graph.nodes.filter(({ operation }) => {
    if (operation.kind !== "assume" || !operation.fact) return false;
    const { predicate } = operation.fact;
    const { path = [], variable } = predicate.place ?? {};
    const flag = variable?.binding;
    if (!flag || !ts.isVariableDeclaration(flag)) return false;
    // A property, as in `controller.signal.aborted`, is assumed to start out false.
    const first = flag.initializer && path.length === 0 ? constantOf(engine, flag.initializer) : { value: undefined };
    const mayMutate = (use: ts.Node): boolean => isMutatedAt(use) || isCalled(accessOf(use) ?? use);
    const writes = engine.scopes.mentionsOf(flag).filter(path.length === 0 ? isWritten : mayMutate);
    const hasChanged = first !== undefined && !isTakenFor(operation, first.value);
    return hasChanged && writes.length > 0 && writes.every((write) => contains(callback, write));
  });
}
