/** How a value can be consumed, and how the code does consume it. */
import path from "node:path";
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { consumingMethodsOf, declaredPaths } from "../models/parameters.js";
import type { ReleaseSite } from "../ownership/state.js";
import type { Context } from "../protocols/context.js";
import { type Protocol, isCallable, taggedAt } from "../protocols/protocol.js";
import { type CompiledContract, calledNames, membersThat } from "../protocols/compiled-contract.js";
import { many } from "../host/specifiers.js";
import { argumentsOf, calleeOf, contains, lastNameOf, nameOf } from "../host/syntax.js";
import { hasTags, parameterTag } from "../host/tags.js";

/** A call that consumes a value: of the value itself, of its method, of its creator's receiver, or of a function. */
export type Consumer = (
  | { readonly form: "call"; readonly name?: string | undefined }
  | { readonly form: "method" | "receiverMethod" | "function"; readonly name: string }
) & {
  /** If the method only builds a command: the method of its result that runs the command. */
  readonly completedBy?: string | undefined;
  /** The code calls the value, or its method, with an argument. */
  readonly hasArgument?: boolean;
  /** The call, as the code has it. */
  readonly written?: ts.Node | undefined;
  /** If this is a call of a helper: the consuming call inside that helper, which may also do more. */
  readonly within?: Consumer;
};

/** The ways to consume a value, the most usual first. */
export function consumersOf(context: Context, protocol: Protocol): Consumer[] {
  const { compiled, type } = protocol;
  const as = (form: "method" | "receiverMethod" | "function", names: readonly string[]): Consumer[] =>
    names.map((name) => ({ form, name, completedBy: completionOf(compiled, name) }));
  const calling: Consumer[] = isCallable(protocol) ? [{ form: "call" }] : [];
  const isSymbol = (name: string): boolean => name.startsWith("[");
  const plain = (names: readonly string[]): Consumer[] =>
    as(
      "method",
      names.filter((name) => !isSymbol(name)),
    );
  const symbols = (names: readonly string[]): Consumer[] => as("method", names.filter(isSymbol));
  if (taggedAt(protocol)) {
    const methods = consumingMethodsOf(context, protocol);
    return [...calling, ...plain(methods), ...as("function", destructorsOf(context, protocol)), ...symbols(methods)];
  }
  const methods = membersThat("consumes", compiled).filter((name) => !type || typeOfMember(context, type, name));
  const functions = compiled.rules.flatMap(({ outcome, callees }) =>
    outcome === "consumes" && !type ? calledNames(callees) : [],
  );
  const onReceiver = as("receiverMethod", compiled.contract.releasedOnReceiverBy ?? []);
  return [...calling, ...plain(methods), ...symbols(methods), ...as("function", functions), ...onReceiver];
}

/** The call that the code makes at a release. Nothing for a release of another form, such as a loop. */
export function consumerAt({ node: { operation }, site, within: inner }: ReleaseSite): Consumer | undefined {
  const within = inner && consumerAt(inner);
  if (operation.kind !== "invoke" || (inner && !within)) return undefined;
  const { callback } = operation;
  const callee = callback ?? calleeOf(operation.site);
  const name = lastNameOf(callee) ?? "";
  const written = callback ? undefined : operation.site;
  if (!contains(callee, site)) return { form: "function", name, written, within };
  const hasArgument = !callback && argumentsOf(operation.site).length > 0;
  return { form: contains(site, callee) ? "call" : "method", name, hasArgument, written, within };
}

/** A key that is equal for two spellings of one release: the callee's last name, or `()` if the value is called. */
export function keyOf(consumer: Consumer): string {
  return consumer.form === "call" && !consumer.within ? "()" : lastStepOf(consumer.name ?? "");
}

/** `destroy` for `loadingTask.destroy`. */
export function lastStepOf(name: string): string {
  return stepsOf(name).at(-1) ?? name;
}

/** The type of the public member `name`, which may be a dotted path such as `loadingTask.destroy`. */
export function typeOfMember({ types }: Context, type: ts.Type, name: string): ts.Type | undefined {
  const isHidden = (declaration: ts.Declaration): boolean =>
    tsutils.isModifierFlagSet(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return stepsOf(name).reduce<ts.Type | undefined>((owner, step) => {
    const member = owner && types.memberOf(owner, step);
    return member && !member.declarations?.some(isHidden) ? types.ofSymbol(member) : undefined;
  }, type);
}

/** The code that consumes the value `name`, or releases `lock`. */
export function spell(consumer: Consumer, name: string | undefined, lock = ""): string {
  const member = (object: string, key: string): string => `${object}${key.startsWith("[") ? "" : "."}${key}()`;
  switch (consumer.form) {
    case "call":
      return `${name ?? "value"}()`;
    case "function":
      return `${consumer.name}(${name ?? "…"})`;
    case "method":
      return member(name ?? "", consumer.name) + (consumer.completedBy ? member("", consumer.completedBy) : "");
    case "receiverMethod":
      return member(lock, consumer.name);
  }
}

function stepsOf(name: string): string[] {
  return name.match(/\[.*?\]|[^.]+/g) ?? [];
}

function completionOf({ rules }: CompiledContract, name: string): string | undefined {
  return rules.flatMap(({ action }) =>
    "member" in action && many(action.member).includes(name) ? (action.completedBy ?? []) : [],
  )[0];
}

/** The functions that are tagged to take a declared type, in its own file or in one beside it. */
function destructorsOf(context: Context, protocol: Protocol): string[] {
  const mark = taggedAt(protocol);
  const folderOf = ({ fileName }: ts.SourceFile): string => path.dirname(fileName);
  const folder = mark && folderOf(mark.getSourceFile());
  const takesIt = (parameter: ts.ParameterDeclaration): boolean =>
    parameterTag(parameter) === "consumes" &&
    declaredPaths(context, parameter).some((held) => taggedAt(held.protocol) === mark);
  return context.program
    .getSourceFiles()
    .filter((file) => hasTags(file) && folderOf(file) === folder)
    .flatMap(({ statements }) => statements.filter(ts.isFunctionDeclaration))
    .flatMap((declaration) => (declaration.parameters.some(takesIt) ? (nameOf(declaration) ?? []) : []));
}
