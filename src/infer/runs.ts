/** Recognises code whose failure ends the process or the test, and objects that live as long as the process. */
import path from "node:path";
import ts from "typescript";
import { roots } from "../contracts/lifecycles.js";
import { commands, tests } from "../contracts/names.js";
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
  calleeOf,
  classOfThis,
  enclosingFunction,
  hasModifier,
  isAssignment,
  isCall,
  isFunction,
  isFunctionLiteral,
  isOfModule,
  isWithin,
  lastNameOf,
  nameOfCallee,
  optionOf,
  rootOf,
  unwrap,
  wrapped,
} from "../host/syntax.js";
import { isPrimitive } from "../host/types.js";
import { callsIn } from "../host/walk.js";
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
  // A library's own tests may be the only users of what it exports.
  const uses = context.scopes.isExported(bindingNaming(unit) ?? unit) ? [] : usesOf(context, unit);
  return isInTest(context, unit) || (uses.length > 0 && uses.every((use) => isInTest(context, use)));
}, FALSE_UNTIL_SHOWN);

/** Whether an exception in `unit` ends a test or the process, which frees all that it holds. */
export const endsRunOnFailure = query((context: Context, unit: Unit): boolean => {
  if (ts.isSourceFile(unit) || isTestCode(context, unit)) return true;
  // What is exported may have callers that the project does not show, unless it is a part of a command.
  if (context.scopes.isExported(bindingNaming(unit) ?? unit) && !servesCommands(context, unit)) return false;
  return isOnlyRunBy(
    context,
    unit,
    (call) => endsRunOnFailure(context, graphOwner(call)) && !isSurvived(context, call),
  );
}, FALSE_UNTIL_SHOWN);

const servesCommands = query(
  (context: Context, unit: Unit): boolean =>
    !ts.isSourceFile(unit) && isOnlyRunBy(context, unit, (call) => servesCommands(context, graphOwner(call))),
  FALSE_UNTIL_SHOWN,
);

/** Whether `unit` is used outside tests, and only as the code of a command or by calls that pass `test`. */
function isOnlyRunBy(context: Context, unit: Unit, test: (call: Call) => boolean): boolean {
  const passes = (use: ts.Node): boolean => {
    const [call, taker] = [callOf(use), callTaking(use)];
    return call ? test(call) : taker !== undefined && isCommand(taker);
  };
  const uses = usesOf(context, unit).filter((use) => !isInTest(context, use));
  return uses.length > 0 && uses.every(passes);
}

/** Whether `call` gives a command of a program its code, as `program.command("sync").action(…)` does. */
function isCommand(call: Call): boolean {
  return (
    nameOfCallee(call) === commands.runner && callsIn(call).some((own) => commands.builders.test(nameOfCallee(own)))
  );
}

/** Whether the caller can go on after `call` has failed, as it does in `main().catch(console.error)`. */
function isSurvived({ graphOf }: Context, call: Call): boolean {
  const graph = graphOf(graphOwner(call));
  const endsWell = ({ operation }: Node): boolean => "exit" in operation && operation.exit === "return";
  return (graph.sites.get(call) ?? [])
    .flatMap(({ edges }) => edges.filter(({ isThrown }) => isThrown))
    .some(({ to }) => [...reachedFrom(graph, to, ({ from }) => from.operation.kind !== "settle")].some(endsWell));
}

/** Where a function is called or passed. Of one that is exported, only the project's calls are found. */
function usesOf(project: Project, unit: Unit): readonly ts.Node[] {
  const { scopes } = project;
  const binding = bindingNaming(unit);
  if (!binding) return isFunctionLiteral(unit) ? [unit] : [];
  const calls = scopes.isExported(binding) ? callsTo(project, binding).map(calleeOf) : [];
  const mentions = scopes.mentionsOf(binding).filter(({ parent }) => !ts.isExportSpecifier(parent));
  return [...new Set([...mentions, ...calls])].filter((use) => !isWithin(unit, use));
}

/** Whether all instances of a class are made as the program starts, or it is a root service or component. */
export const livesWithProcess = query((context: Context, owner: ts.ClassLikeDeclaration): boolean => {
  const isRoot = ({ expression }: ts.Decorator): boolean => {
    const [options] = isCall(expression) ? argumentsOf(expression) : [];
    return Object.entries(roots.options).some(([name, values]) => {
      const option = options && optionOf(options, name);
      return option !== undefined && values.test(String(constantOfProperty(context, option)?.value));
    });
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

export const runsAtStart = query((context: Context, unit: Unit): boolean => {
  const { callees, types } = context;
  if (ts.isSourceFile(unit)) return true;
  const owner = constructs(unit) ? classOfThis(unit) : undefined;
  if (owner || !isFunction(unit)) return !owner || livesWithProcess(context, owner);
  // `singleton("cache", makeCache)` gives what its callback returns. Any other callback may run at any time.
  const relays = (call: Call): boolean =>
    callees.resultTypeOf(call) === types.returnedBy(unit) && !isPrimitive(callees.resultTypeOf(call));
  const uses = usesOf(context, unit);
  const calls = uses.flatMap((use) => callOf(use) ?? [callTaking(use) ?? []].flat().filter(relays));
  if (calls.length < uses.length) return false;
  return areMadeOnce(context, uses.length > 0 ? calls : callsTo(context, unit));
}, FALSE_UNTIL_SHOWN);
