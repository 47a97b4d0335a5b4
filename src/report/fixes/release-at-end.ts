/** Suggests the release that an owner lacks: in the effect's cleanup, in the framework's hook, or in the end method. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { OwnerLeak } from "../../checks/owners/leaks.js";
import type { Callback } from "../../contracts/format.js";
import { releases } from "../../contracts/lexicon.js";
import { observables, ownerOperator } from "../../contracts/libraries/rxjs.js";
import { listeners } from "../../contracts/names.js";
import { resultNames } from "../../contracts/results.js";
import { implementationOf } from "../../host/callees.js";
import { listenerCallAt } from "../../host/listeners.js";
import { many } from "../../host/specifiers.js";
import {
  type Call,
  type FunctionNode,
  argumentsOf,
  enclosingFunction,
  fieldsOf,
  isAssignment,
  isAsync,
  isCall,
  isFunction,
  isFunctionLiteral,
  isMention,
  isOfModule,
  isWithin,
  nameOf,
  nameOfCallee,
  receiverOf,
} from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { returnedExpressionsOf, someNode } from "../../host/walk.js";
import type { Start } from "../../infer/owners/start.js";
import type { Engine } from "../../ownership/engine.js";
import { endsOf, lifecycleOf } from "../../ownership/owners/classes.js";
import { type Owner, isEndOfFactory, lifecyclesOf, membersReturnedBy } from "../../ownership/owners/owners.js";
import { constructs } from "../../ownership/summary.js";
import { type Consumer, spell } from "../consumers.js";
import { consumerInOwner } from "../remedy.js";
import { type Reference, referenceTo } from "./imports.js";
import { firstLineOf, indentOf, lineEndAfter, newlineOf, semicolonNear, stepOf } from "./layout.js";
import { statementsOf } from "./statements.js";
import { type Edit, type Suggestion, insert, surround } from "./suggestion.js";

/** The statement that ends a value, and the edits that give the value a name for it. */
interface Ending {
  readonly call: string;
  readonly edits: readonly Edit[];
}

export function releaseAtEnd(engine: Engine, leak: OwnerLeak): Suggestion | undefined {
  const { owner, effect, fault, start } = leak;
  // Where some path has the release, only the author knows whether the others lack it on purpose.
  const isUnwritten =
    fault.how === "never" ||
    (fault.how === "left" &&
      !fault.leak.solution.events("release").some(({ node }) => node.hook?.phase === "tearDown"));
  if (!isUnwritten || !isCall(start.site) || owner.kind === "executor" || owner.kind === "call") return undefined;
  const operator = owner.kind === "instance" && !effect ? untilDestroyed(engine, owner.node, start) : undefined;
  if (operator) return operator;
  const isInClass = owner.kind === "instance" && !effect;
  const ending = endingOf(engine, leak, start.site, isInClass);
  if (!ending) return undefined;
  const edits = isInClass ? inEndMethod(engine, owner.node, ending.call) : inCleanUp(engine, leak, ending.call);
  return edits && { messageId: "releaseAtEnd", data: { call: ending.call }, edits: [...ending.edits, ...edits] };
}

/** The release, if it means the same at the owner's end: in a class, it must name nothing but members and globals. */
function endingOf(engine: Engine, leak: OwnerLeak, site: Call, isInClass: boolean): Ending | undefined {
  const { start, name, protocol, store } = leak;
  const isLasting = (value: ts.Node): boolean =>
    !someNode(value, (node) => {
      const binding = isMention(node) ? engine.scopes.bindingOf(node) : undefined;
      return (
        isCall(node) ||
        isFunctionLiteral(node) ||
        (binding !== undefined && (isInClass ? !isOfModule(binding) : !engine.scopes.isFixed(binding)))
      );
    });
  if (start.tie)
    return isLasting(start.tie.object)
      ? { call: `${start.tie.object.getText()}.${start.tie.firing[0] ?? ""}()`, edits: [] }
      : undefined;
  if (start.kind === "listener") {
    const removal = listeners.removalFor(nameOfCallee(site));
    // Of the options, only the capture flag matters to a removal.
    const parts = [
      receiverOf(site) ?? site,
      ...argumentsOf(site).slice(0, listenerCallAt(engine, site)?.event?.endsWith(" capture") ? 3 : 2),
    ];
    const [target = "", ...given] = parts.map((part) => part.getText());
    const dot = ts.isOptionalChain(site) ? "?." : ".";
    return parts.every(isLasting) ? { call: `${target}${dot}${removal}(${given.join(", ")})`, edits: [] } : undefined;
  }
  const consumer = consumerInOwner(engine, protocol, site);
  if (!consumer || store?.isEntry || (isInClass && store?.place.variable.role !== "this") || mayCommit(consumer))
    return undefined;
  if (name !== undefined) return guarded(engine, store?.site ?? leak.site, consumer, name);
  const variable = protocol.name.replace(/\W/g, "");
  const isFree =
    ts.isExpressionStatement(site.parent) && /^[a-z]/.test(variable) && !engine.scopes.lookUp(variable, site);
  return isFree
    ? { call: spell(consumer, variable), edits: [insert(site.getStart(), `const ${variable} = `)] }
    : undefined;
}

function mayCommit(consumer: Consumer): boolean {
  return consumer.form === "method" && releases.committing.test(consumer.name);
}

/** The release of `name`, with a test if that may be empty. Nothing if its type would not allow the call. */
function guarded({ types }: Engine, store: ts.Node, consumer: Consumer, name: string): Ending | undefined {
  const target = isAssignment(store) ? store.left : store;
  const symbol = types.symbolOf(target);
  const type = symbol ? types.ofSymbol(symbol) : types.exactAt(target);
  if (tsutils.isIntrinsicUnknownType(type)) return undefined;
  const plain = spell(consumer, name);
  const tested =
    consumer.form === "function" ? `if (${name}) ${plain}` : `${name}?.${plain.slice(name.length).replace(/^\./, "")}`;
  return { call: nonNullable(type) === type ? plain : tested, edits: [] };
}

/** Puts `call` in each of the class's ends, or in a new hook of its framework. */
function inEndMethod(engine: Engine, owner: ts.ClassLikeDeclaration, call: string): Edit[] | undefined {
  const methods = endsOf(engine, owner).flatMap((way) => way.slice(0, 1));
  if (methods.length > 0) {
    const edits = methods.map((method) => (isWithin(owner, method) ? atEndOf(engine, method, call) : undefined));
    return edits.every((edit) => edit !== undefined) ? edits.flat() : undefined;
  }
  const [hook] = lifecycleOf(engine, owner)?.endedBy ?? [];
  const last = owner.members.at(-1);
  // A hook that a library's base class has would need `override` and a call of `super`.
  if (hook === undefined || !last || engine.types.memberOf(engine.types.exactAt(owner), hook)) return undefined;
  const line = newlineOf(last) + indentOf(last);
  return [
    afterLineOf(
      last,
      `${newlineOf(last)}${line}${hook}() {${line}${stepOf(last)}${call}${semicolonNear(last)}${line}}`,
    ),
  ];
}

/** Puts `call` in the cleanup of the value's effect, or in a hook that is registered right after the value starts. */
function inCleanUp(engine: Engine, { owner, effect, start: { site } }: OwnerLeak, call: string): Edit[] | undefined {
  const code = effect?.code ?? owner.node;
  const statements = statementsOf(isFunction(code) ? code.body : code) ?? [];
  // The cleanup must see the value's variable, and be registered whenever the value is started.
  const statement = ts.findAncestor(site, ts.isStatement);
  const last = statements.at(-1);
  if (!statement || !last || !statements.includes(statement) || isAsync(code)) return undefined;
  const after = (node: ts.Node, text: string): Edit =>
    afterLineOf(node, newlineOf(node) + indentOf(node) + text + semicolonNear(node));
  const closure = call.startsWith("if ") ? `() => { ${call}; }` : `() => ${call}`;
  if (effect?.callback.result === "cleanup") {
    const [result, other] = returnedExpressionsOf(effect.code).filter((own) => own.pos > site.pos);
    const line = newlineOf(last) + indentOf(last);
    const body = `${line}${stepOf(last)}${call}${semicolonNear(last)}${line}`;
    const isWhole = !someNode(
      effect.code,
      (node) => ts.isReturnStatement(node) && node.pos > site.pos && node !== last,
      { ownCode: true },
    );
    if (!isWhole || other) return undefined;
    if (!result) return ts.isReturnStatement(last) ? undefined : [after(last, `return () => {${body}}`)];
    return isFunctionLiteral(result) ? atEndOf(engine, result, call) : undefined;
  }
  if (owner.kind === "factory") {
    const methods = membersReturnedBy(engine, code as FunctionNode).filter((own) =>
      isEndOfFactory(engine, code as FunctionNode, own),
    );
    const [method, other] = methods.map(implementationOf);
    return method && !other ? atEndOf(engine, method, call) : undefined;
  }
  const hook = hookFor(engine, owner, site, effect?.repeats ? ["atCleanup"] : ["atEnd", "atCleanup"]);
  return hook && [...hook.edits, after(statement, `${hook.text}(${closure})`)];
}

/** A name, imported if need be, for the function by which the owner's framework takes a clean-up of one of these kinds. */
function hookFor(
  engine: Engine,
  owner: Owner,
  site: ts.Node,
  kinds: readonly Callback["runs"][],
): Reference | undefined {
  const imported = site
    .getSourceFile()
    .statements.filter(ts.isImportDeclaration)
    .map(({ moduleSpecifier }) => moduleSpecifier.getText().slice(1, -1));
  const callbacks = lifecyclesOf(engine).flatMap((lifecycle) => lifecycle.callbacks ?? []);
  const hooks = kinds.flatMap((kind) => callbacks.filter(({ runs }) => runs === kind));
  for (const specifier of owner.kind === "instance" ? [] : hooks.flatMap(({ call }) => many(call))) {
    const module =
      specifier.from === "package" ? many(specifier.package).find((own) => imported.includes(own)) : undefined;
    const [name = ""] = many(specifier.name);
    if (module !== undefined) return referenceTo(engine, { name, module, accepts: () => true }, site);
  }
  return undefined;
}

/** Adds the operator that ends a subscription with its component. After the construction, it must be told which. */
function untilDestroyed(engine: Engine, owner: ts.ClassLikeDeclaration, { site, tie }: Start): Suggestion | undefined {
  const source =
    isCall(site) && !tie && engine.callees.matches(site, observables.subscribing) ? receiverOf(site) : undefined;
  if (!source || !lifecycleOf(engine, owner)?.decoratedBy) return undefined;
  const operator = referenceTo(engine, { ...ownerOperator.operator, accepts: () => true }, site);
  const argument = constructs(enclosingFunction(site)) ? { text: "", edits: [] } : scopeOf(engine, owner);
  if (!operator || !argument) return undefined;
  const text = `${operator.text}(${argument.text})`;
  const last = isCall(source) && nameOfCallee(source) === resultNames.pipe ? argumentsOf(source).at(-1) : undefined;
  const edit = last
    ? insert(last.end, `, ${text}`)
    : insert(source.end, `${ts.isOptionalChain(site) ? "?." : "."}${resultNames.pipe}(${text})`);
  return { messageId: "endWithOwner", data: { call: text }, edits: [...argument.edits, ...operator.edits, edit] };
}

/** The field that stands for a component's end, which is added if there is none. */
function scopeOf(engine: Engine, owner: ts.ClassLikeDeclaration): Reference | undefined {
  const { types } = engine;
  const { scope, injector, field } = ownerOperator;
  const known = fieldsOf(owner).find((own) => types.exactAt(own).getSymbol()?.name === scope.name);
  if (known) return { text: `this.${nameOf(known) ?? ""}`, edits: [] };
  const [type, inject] = [scope, injector].map((wanted) =>
    referenceTo(engine, { ...wanted, accepts: () => true }, owner),
  );
  const [first] = owner.members;
  const start = first && firstLineOf(first);
  if (!type || !inject || !first || start === undefined || types.memberOf(types.exactAt(owner), field))
    return undefined;
  const line = `${indentOf(first)}private readonly ${field} = ${inject.text}(${type.text})${semicolonNear(first)}${newlineOf(first)}`;
  return { text: `this.${field}`, edits: [...type.edits, ...inject.edits, insert(start, line)] };
}

/** Makes `call` the last statement of a function, after all that may use the value. Nothing if the function returns. */
function atEndOf({ types }: Engine, code: FunctionNode, call: string): Edit[] | undefined {
  const { body } = code;
  const statement = call + semicolonNear(body);
  if (!ts.isBlock(body))
    return tsutils.isIntrinsicVoidType(types.exactAt(body)) ? surround(body, "{ ", `; ${statement} }`) : undefined;
  if (someNode(body, ts.isReturnStatement, { ownCode: true })) return undefined;
  const last = body.statements.at(-1);
  if (!body.getText().includes("\n"))
    return [insert(body.end - 1, last ? `${last.getText().endsWith(";") ? "" : "; "}${statement} ` : ` ${statement} `)];
  if (last) return [afterLineOf(last, newlineOf(last) + indentOf(last) + statement)];
  return [insert(body.getStart() + 1, newlineOf(body) + indentOf(body) + stepOf(body) + statement)];
}

/** Inserts `text` after `node`, and after any comment on the rest of its line. */
function afterLineOf(node: ts.Node, text: string): Edit {
  return insert(lineEndAfter(node.getSourceFile(), node.end) ?? node.end, text);
}
