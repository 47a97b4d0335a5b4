/** Recognises code whose failure ends the process or the test, and objects that live as long as the process. */
import path from "node:path";
import ts from "typescript";
import { rootServices } from "../contracts/lifecycles.js";
import { tests } from "../contracts/names.js";
import { reachedFrom } from "../dataflow/reach.js";
import { callsTo } from "../host/callers.js";
import { constantOfProperty } from "../host/constants.js";
import { callOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import {
  type Call,
  type Unit,
  argumentsOf,
  bindingNaming,
  callTaking,
  classOfThis,
  contains,
  enclosingFunction,
  hasModifier,
  isAssignment,
  isCall,
  isFunction,
  isFunctionLiteral,
  isOfModule,
  lastNameOf,
  nameOfCallee,
  optionOf,
  rootOf,
  unwrap,
  wrapped,
} from "../host/syntax.js";
import { isPrimitive } from "../host/types.js";
import type { Node } from "../ir/graph.js";
import { constructs } from "../ownership/summary.js";
import type { Context } from "../protocols/context.js";
import { FALSE_UNTIL_SHOWN } from "../query/facts.js";
import { query } from "../query/table.js";

/** Whether `node` is in a test, in a file or a folder of tests, or in an unexported function that only tests use. */
export function isInTest(context: Context, node: ts.Node): boolean {
  const unit = enclosingFunction(node);
  return (
    ts.findAncestor(node, (outer) => (outer === unit ? "quit" : isTestCall(outer))) !== undefined ||
    isTestCode(context, unit)
  );
}

/** `it.each(rows)(…)` starts with the runner's name. `t.test(…)` ends in it, and takes a callback unlike `pattern.test(…)`. */
function isTestCall(node: ts.Node): boolean {
  if (!isCall(node)) return false;
  const names = [lastNameOf(rootOf(node)), argumentsOf(node).some(isFunctionLiteral) ? nameOfCallee(node) : undefined];
  return names.some((name) => tests.runners.test(name ?? ""));
}

export const isTestCode = query((context: Context, unit: Unit): boolean => {
  if (ts.isSourceFile(unit)) {
    // The folders above the project say nothing: it may well be checked out under `test`.
    const { configFilePath: config } = context.program.getCompilerOptions();
    const inside = typeof config === "string" ? path.posix.relative(path.posix.dirname(config), unit.fileName) : "";
    return tests.files.test(unit.fileName) || tests.folders.test(inside);
  }
  const uses = localUsesOf(context, unit);
  return isInTest(context, unit) || (uses.length > 0 && uses.every((use) => isInTest(context, use)));
}, FALSE_UNTIL_SHOWN);

/** Whether an exception in `unit` ends a test or the process, which frees all that it holds. */
export const endsRunOnFailure = query((context: Context, unit: Unit): boolean => {
  if (ts.isSourceFile(unit) || isTestCode(context, unit)) return true;
  const calls = localUsesOf(context, unit).map(callOf);
  return (
    calls.length > 0 &&
    calls.every((own) => own && endsRunOnFailure(context, graphOwner(own)) && !isSurvived(context, own))
  );
}, FALSE_UNTIL_SHOWN);

/** Whether the caller can go on after `call` has failed, as it does in `main().catch(console.error)`. */
function isSurvived({ graphOf }: Context, call: Call): boolean {
  const graph = graphOf(graphOwner(call));
  const endsWell = ({ operation }: Node): boolean => "exit" in operation && operation.exit === "return";
  return (graph.sites.get(call) ?? [])
    .flatMap(({ edges }) => edges.filter(({ isThrown }) => isThrown))
    .some(({ to }) => [...reachedFrom(graph, to, ({ from }) => from.operation.kind !== "settle")].some(endsWell));
}

/** Where a function is called or passed, if it is not exported and so has no other uses. */
function localUsesOf({ scopes }: Project, unit: Unit): readonly ts.Node[] {
  const binding = bindingNaming(unit);
  if (!binding) return isFunctionLiteral(unit) ? [unit] : [];
  return scopes.isExported(binding) ? [] : scopes.mentionsOf(binding).filter((use) => !contains(unit, use));
}

/** Whether all instances of a class are made as the program starts, or it is a root service. */
export const livesWithProcess = query((context: Context, owner: ts.ClassLikeDeclaration): boolean => {
  const isRoot = ({ expression }: ts.Decorator): boolean => {
    const [options] = isCall(expression) ? argumentsOf(expression) : [];
    const scope = options && optionOf(options, rootServices.option);
    return scope !== undefined && rootServices.values.includes(constantOfProperty(context, scope)?.value);
  };
  return ts.getDecorators(owner)?.some(isRoot) === true || areMadeOnce(context, callsTo(context, owner));
}, FALSE_UNTIL_SHOWN);

/** Whether the program has such calls, tests aside, and each only runs at its start or fills a static field. */
function areMadeOnce(context: Context, calls: readonly Call[]): boolean {
  const isKept = (call: Call): boolean => {
    const { parent } = wrapped(call);
    const declarations = isAssignment(parent) ? context.declarations.at(unwrap(parent.left)) : [];
    return declarations.some(
      (own) => hasModifier(own, ts.SyntaxKind.StaticKeyword) || (ts.isVariableDeclaration(own) && isOfModule(own)),
    );
  };
  const own = calls.filter((call) => !isInTest(context, call));
  return own.length > 0 && own.every((call) => isKept(call) || runsAtStart(context, graphOwner(call)));
}

const runsAtStart = query((context: Context, unit: Unit): boolean => {
  const { callees, types } = context;
  if (ts.isSourceFile(unit)) return true;
  const owner = constructs(unit) ? classOfThis(unit) : undefined;
  if (owner || !isFunction(unit)) return !owner || livesWithProcess(context, owner);
  // `singleton("cache", makeCache)` gives what its callback returns. Any other callback may run at any time.
  const relays = (call: Call): boolean =>
    callees.resultTypeOf(call) === types.returnedBy(unit) && !isPrimitive(callees.resultTypeOf(call));
  const uses = localUsesOf(context, unit);
  const calls = uses.flatMap((use) => callOf(use) ?? [callTaking(use) ?? []].flat().filter(relays));
  if (calls.length < uses.length) return false;
  return areMadeOnce(context, uses.length > 0 ? calls : callsTo(context, bindingNaming(unit) ?? unit));
}, FALSE_UNTIL_SHOWN);
