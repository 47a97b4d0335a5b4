/** Tells what an owner may leave with no harm. Only `harmless: "report"` reports it. */
import ts from "typescript";
import { refAttribute, roots } from "../../contracts/lifecycles.js";
import { controlOf } from "../../dataflow/control.js";
import type { Input } from "../../host/conditions.js";
import { constantOf } from "../../host/constants.js";
import { graphOwner } from "../../host/promises.js";
import { argumentsOf, callTaking, isCall, isFunction, isOfModule, textOfName } from "../../host/syntax.js";
import { destinationsOf } from "../../host/values.js";
import { armsItselfAgain } from "../../infer/owners/long-lived.js";
import { isInTest, livesWithProcess, runsAtStart } from "../../infer/runs.js";
import { isUnreferencedTimeout } from "../../infer/timeouts.js";
import { actsOf } from "../../models/actions.js";
import { inputsTestedAt } from "../../models/guards.js";
import type { Engine } from "../../ownership/engine.js";
import { lifecycleOf } from "../../ownership/owners/classes.js";
import type { Fault } from "./faults.js";
import type { Held } from "./leaks.js";

/** A component's timeout of fewer milliseconds than this is over about as soon as the component is. */
const BRIEF = 10_000;

/** Whether the value does nothing once its owner is gone, or that lives as long as the process. */
export function isHarmlessInOwner(held: Held, { how }: Fault): boolean {
  const { owner, start, effect, coarse } = held;
  const { engine } = coarse.problem;
  if (isUnreferencedTimeout(coarse)) return true;
  if (how === "overwritten" || how === "emptied") return false;
  if (isInstalledOnce(engine, start.site) || isInRefCallback(engine, start.site) || isIdleTimeout(held)) return true;
  if (effect?.callback.result === "cleanup") return false;
  if (isInTest(engine, owner.node)) return true;
  if (owner.kind === "instance") return livesWithProcess(engine, owner.node);
  if (effect?.repeats || owner.kind === "executor") return false;
  if (!ts.isSourceFile(owner.node)) return runsAtStart(engine, owner.node);
  // Only a parent's template shows whether a component is ever removed. Most that never stop listening are not.
  const neverStops = start.source !== undefined && how === "left" && coarse.settlements().length === 0;
  return neverStops || roots.file.test(owner.node.fileName);
}

/** Whether a timeout that fires once only assigns the owner's fields, or is a brief one of a component. */
function isIdleTimeout({ owner, start: { kind, site }, effect, coarse }: Held): boolean {
  const { engine } = coarse.problem;
  const [callback, delay] = kind === "timeout" && isCall(site) ? argumentsOf(site) : [];
  if (!callback || armsItselfAgain(engine, site, callback)) return false;
  const isComponent = owner.kind === "component" || (owner.kind === "instance" && lifecycleOf(engine, owner.node));
  if (isComponent && effect?.callback.result !== "cleanup" && (!delay || millisecondsOf(engine, delay) < BRIEF))
    return true;
  const isCleanedUp = coarse.events("release").some(({ node }) => node.hook?.phase === "tearDown");
  return !isCleanedUp && actsOf(engine, callback).every((act) => act.kind === "write");
}

/** The value of a delay such as `5 * MINUTE`, in which what is not a constant counts as 1. */
function millisecondsOf(engine: Engine, delay: ts.Expression): number {
  const value = engine.scopes.definitionOf(delay);
  if (ts.isBinaryExpression(value) && value.operatorToken.kind === ts.SyntaxKind.AsteriskToken)
    return millisecondsOf(engine, value.left) * millisecondsOf(engine, value.right);
  const known = constantOf(engine, value)?.value;
  return typeof known === "number" ? known : 1;
}

/** Whether a module's variable guards `site`, and the same function sets that, as after `if (!isInstalled)`. */
function isInstalledOnce(engine: Engine, site: ts.Node): boolean {
  const graph = engine.graphOf(graphOwner(site));
  const isLatch = (input: Input): boolean =>
    typeof input !== "string" &&
    isOfModule(input) &&
    [...engine.scopes.writersOf(input)].some((writer) => writer === graph.unit);
  return controlOf(graph)
    .allDecidersOf(graph.sites.get(site) ?? [])
    .some(({ to }) => inputsTestedAt(engine, to).some(isLatch));
}

/** Whether `site` is in a function that an element has as its `ref`. That is called once more when the element goes. */
function isInRefCallback({ scopes }: Engine, site: ts.Node): boolean {
  const unit = graphOwner(site);
  if (!isFunction(unit)) return false;
  const names = destinationsOf(callTaking(unit) ?? unit).flatMap(({ name }) => scopes.bindingOf(name) ?? []);
  return [unit, ...names.flatMap((name) => scopes.mentionsOf(name))].some(
    ({ parent }) =>
      ts.isJsxExpression(parent) && ts.isJsxAttribute(parent.parent) && textOfName(parent.parent.name) === refAttribute,
  );
}
