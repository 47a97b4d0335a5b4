/**
 * Finds the calls that may release a value, by their names. These "proposals" ignore order and conditions: they only
 * select the values that are worth giving to the solver.
 */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { entries } from "../contracts/long-lived.js";
import { acquisitions } from "../contracts/names.js";
import { handlerAt, isInFinally } from "../host/handlers.js";
import { accessOf, callOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import type { Binding } from "../host/scope.js";
import {
  type Call,
  argumentsOf,
  callTaking,
  calleeOf,
  isFunctionLiteral,
  nameOfCallee,
  parametersOf,
  receiverOf,
  unwrap,
  wrapped,
} from "../host/syntax.js";
import { isPrimitive, nonNullable } from "../host/types.js";
import { copiesOf, hasPlainMethod, outermostOf } from "../host/values.js";
import { callsAny } from "../host/walk.js";
import type { ReleaseCall, Releaser } from "../protocols/evidence.js";
import { query } from "../query/table.js";
import { distinctBy } from "../support/collections.js";

/** How many levels of helper calls are searched for a release. */
const MAX_HELPERS = 2;

export interface Proposal extends ReleaseCall {
  /** The expression that stands for the value at `call`. */
  readonly subject: ts.Node;
}

/** Whether anything looks like a release of what `binding` holds. */
export const isProposed = query(
  (project: Project, binding: Binding): boolean =>
    proposalsAmong(project, copiesOf(project, project.scopes.mentionsOf(binding))).length > 0,
);

/** The proposals for what a field or a variable holds, or for the entries of a collection in it, given all its `uses`. */
export const proposalsFor = query(
  (project: Project, uses: readonly ts.Node[], isEntry: boolean): readonly Proposal[] => {
    const copies = copiesOf(project, uses);
    const held = isEntry
      ? copiesOf(
          project,
          copies.flatMap((use) => entriesOf(project, use)),
        )
      : copies;
    return proposalsAmong(project, held);
  },
);

/** A proposal for each way to release any of the `subjects`: those in a `finally` first, then from last to first. */
export function proposalsAmong(project: Project, subjects: readonly ts.Node[], helpers = MAX_HELPERS): Proposal[] {
  const proposals = subjects.toReversed().flatMap((subject): Proposal[] => {
    const release = releaseOf(project, subject);
    if (release) return [{ ...release, subject }];
    const call = helpers > 0 ? callTaking(subject) : undefined;
    const body = call && ts.isCallExpression(call) && isMadeForEffect(call) ? project.callees.bodyOf(call) : undefined;
    const parameter = call && body && parametersOf(body)[argumentsOf(call).indexOf(wrapped(subject) as ts.Expression)];
    if (!parameter) return [];
    const inner = proposalsAmong(project, copiesOf(project, project.scopes.mentionsOf(parameter)), helpers - 1);
    return inner.map(({ releaser }) => ({ call, releaser, subject }));
  });
  const isFinal = ({ call }: Proposal): number => Number(isInFinally(call));
  return distinctBy(
    proposals.sort((left, right) => isFinal(right) - isFinal(left)),
    ({ releaser }) => (releaser.form === "call" ? "" : releaser.name),
  );
}

/**
 * The expressions that may hold entries of `collection`: in `files.splice(0).map((file) => file.close())`, the result
 * of each call, and `file`. In a `[key, value]` pattern, the entry is `value`.
 */
function entriesOf(project: Project, collection: ts.Node): ts.Node[] {
  const { parent } = outermostOf(collection);
  const access = accessOf(collection);
  const call = access && callOf(access);
  const [callback] = (call ? argumentsOf(call) : []).map(unwrap);
  const loop = ts.isForOfStatement(parent) ? parent.initializer : undefined;
  const variables: readonly (ts.VariableDeclaration | ts.ParameterDeclaration)[] =
    loop && ts.isVariableDeclarationList(loop)
      ? loop.declarations
      : callback && isFunctionLiteral(callback)
        ? callback.parameters
        : [];
  const named = variables.slice(0, 1).flatMap(({ name }) => {
    const variable = ts.isArrayBindingPattern(name) ? name.elements[1] : name.parent;
    return variable ? project.scopes.mentionsOf(variable) : [];
  });
  if (call) return [...named, call, ...entriesOf(project, call)];
  return access && ts.isElementAccessExpression(access) ? [access] : named;
}

export function releaseOf(project: Project, value: ts.Node): ReleaseCall | undefined {
  const release = spelledReleaseOf(value);
  return release && typeConfirmsRelease(project, value, release) ? release : undefined;
}

/** What looks like a release of `value`: `value.close()`, `value()` or `pool.release(value)`. It needs no checker. */
export function spelledReleaseOf(value: ts.Node): ReleaseCall | undefined {
  const link = handlerAt(value)?.kind === "finally" ? callTaking(value) : undefined;
  if (link) return { call: link, releaser: { form: "call" } };
  const access = accessOf(value);
  const call = access ? callOf(access) : (callOf(value) ?? callTaking(value));
  if (!call || !ts.isCallExpression(call) || !isMadeForEffect(call)) return undefined;
  const name = nameOfCallee(call);
  if (access) {
    const isRelease = releases.method.test(name) || (releases.methodInFinally.test(name) && isInFinally(call));
    return isRelease ? { call, releaser: { form: "method", name } } : undefined;
  }
  if (calleeOf(call) === value) {
    const isRelease = call.arguments.length === 0 && (releases.releaser.test(name) || isInFinally(call));
    return isRelease ? { call, releaser: { form: "call" } } : undefined;
  }
  const isRelease = [releases.function, releases.ofHandle, releases.ofFile].some((verbs) => verbs.test(name));
  return isRelease && call.arguments[0] === wrapped(value)
    ? { call, releaser: { form: "argument", name, callee: calleeOf(call) } }
    : undefined;
}

/** Whether `releaser` can release the result of `creator`. `rm(path)` releases only a temporary file's path. */
export function canRelease({ callees }: Project, releaser: Releaser, creator: Call): boolean {
  const isRemoval = releaser.form === "argument" && releases.ofFile.test(releaser.name);
  const body = callees.bodyOf(creator);
  return (
    !isRemoval ||
    acquisitions.temporaryFile.test(nameOfCallee(creator)) ||
    (body !== undefined && callsAny(body, acquisitions.locatingTemporary))
  );
}

function typeConfirmsRelease(project: Project, value: ts.Node, { call, releaser }: ReleaseCall): boolean {
  if (releaser.form === "call") return true;
  const { types } = project;
  const { name } = releaser;
  const type = nonNullable(types.of(value));
  if (releaser.form === "argument") {
    if (releases.ofHandle.test(name) || releases.ofFile.test(name)) return true;
    // `row.destroy(options)` releases the row, and not the options.
    const receiver = receiverOf(call);
    const isCollection = entries.collections.test(type.getSymbol()?.name.replace(/^Readonly/, "") ?? "");
    return (
      !isPrimitive(type) &&
      !isCollection &&
      !(receiver && hasPlainMethod(project, nonNullable(types.of(receiver)), name))
    );
  }
  // `gate.release()` undoes `gate.acquire()`, and not the making of the gate.
  const locking = acquisitions.lockingFor(name);
  if (locking !== name && types.memberOf(type, locking)) return false;
  if (releases.commit.test(name) && !types.membersOf(type).some((member) => releases.undoing.test(member.name)))
    return false;
  // `pool.release(client)` releases the client, and not the pool.
  return argumentsOf(call).length === 0 || hasPlainMethod(project, type, name);
}

/** Whether a call is made only for its side effect: `stream.end();` is, and `range.end() - 1` is not. */
function isMadeForEffect(call: Call): boolean {
  const { parent } = outermostOf(call);
  if (ts.isArrayLiteralExpression(parent)) return callTaking(parent) !== undefined && isInFinally(call);
  const isResult = ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  const isUnmistakable = !releases.ambiguous.test(nameOfCallee(call));
  return ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || (isResult && isUnmistakable);
}
