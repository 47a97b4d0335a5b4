// Generates expressions. An operand that touches a channel starts a new line, so that a line identifies a report.
import type { Dice } from "./dice.js";
import { canThrowSafely, liveVariables, presentVariables, type Scope, type Test, type Variable } from "./scope.js";

const quietPromises = ["Promise.allSettled([pause()])", "pause().catch(() => {})", "doNothing()", "pauseQuietly()"];

export function creation(dice: Dice, scope: Scope, isOptional: boolean): string {
  return dice.weighted(
    [5, () => "openChannel()"],
    [2, () => "new Channel()"],
    [1, () => "maybeChannel() ?? openChannel()"],
    [1, () => `coin() ? openChannel() : ${isOptional ? "undefined" : "new Channel()"}`],
    [mayAwait(dice, scope) ? 2 : 0, () => "await openLater()"],
    [isOptional ? 12 : 0, () => "maybeChannel()"],
    [dice.weightIf("helpers", 2), () => "openWrapped()"],
  );
}

export function consumption(dice: Dice, variable: Variable, scopeAfterwards: Scope): string {
  const { name, isOptional } = variable;
  return dice.weighted(
    [5, () => member(variable, "close()")],
    [2, () => (isOptional ? `${dice.oneOf(presenceTests(variable))[0]} && take(${name})` : `take(${name})`)],
    [mayAwait(dice, scopeAfterwards) ? 1 : 0, () => `await ${member(variable, "shutdown()")}`],
    [isOptional ? 0 : dice.weightIf("helpers", 8), () => helperConsumption(dice, name, scopeAfterwards)],
    [
      isOptional || !dice.has("asyncHelpers") || !mayAwait(dice, scopeAfterwards) ? 0 : 8,
      () => `await ${dice.oneOf(["closeLater", "takeLater"])}(${name})`,
    ],
    [isOptional ? 0 : dice.weightIf("failingHelpers", 4), () => failingConsumption(dice, name, scopeAfterwards)],
  );
}

/** An expression that, slips aside, leaves what is owed as it was. */
export function effect(dice: Dice, scope: Scope): string {
  if (scope.variables.length > 0 && dice.slips()) {
    return mistake(dice, scope, dice.oneOf(scope.variables));
  }
  const live = liveVariables(scope);
  const refillable = live.filter(({ isOptional, isAssignable }) => isOptional && isAssignable);
  const renewable = live.filter(({ isOptional, isAssignable }) => !isOptional && isAssignable);
  const awaitWeight = mayAwait(dice, scope) ? 2 : 0;
  const present = presentVariables(scope).map(({ name }) => name);
  const lending = (weight: number): number => (present.length > 0 ? weight : 0);
  return dice.weighted(
    [3, () => "work()"],
    [1, () => dice.oneOf(["take(openChannel())", "new Channel().close()", "maybeChannel()?.close()"])],
    [awaitWeight, () => "await pause()"],
    [live.length > 0 ? awaitWeight : 0, () => `await ${member(dice.oneOf(live), "flush()")}`],
    [live.length > 0 ? 6 : 0, () => member(dice.oneOf(live), "send()")],
    [live.length > 0 ? 2 : 0, () => `void ${member(dice.oneOf(live), "name")}`],
    [refillable.length > 0 ? 2 : 0, () => `${dice.oneOf(refillable).name} ??= openChannel()`],
    [scope.flags.length > 0 ? 4 : 0, () => `${dice.oneOf(scope.flags)} = ${flagValue(dice)}`],
    [lending(dice.weightIf("helpers", 8)), () => helperLoan(dice, dice.oneOf(present), scope)],
    [renewable.length > 0 ? dice.weightIf("helpers", 3) : 0, () => renewal(dice, dice.oneOf(renewable).name)],
    [lending(dice.weightIf("asyncHelpers", awaitWeight * 4)), () => `await ${slowUse(dice, dice.oneOf(present))}`],
    [lending(dice.weightIf("pendingUses", 3)), () => `void sendFirst(${dice.oneOf(present)})`],
    [lending(dice.weightIf("escapes", 4)), () => `inspect(${dice.oneOf(present)})`],
    [scope.canAwait ? dice.weightIf("quietAwaits", 8) : 0, () => `await ${dice.oneOf(quietPromises)}`],
    [dice.has("knownThrows") && mayThrow(dice, scope) ? 6 : 0, () => knownThrow(dice, scope)],
  );
}

export function condition(dice: Dice, scope: Scope, operatorsLeft = 2): string {
  if (scope.variables.length > 0 && dice.slips()) {
    return member(dice.oneOf(scope.variables), dice.oneOf(["poll()", "finish()"]));
  }
  const live = liveVariables(scope);
  const optional = scope.variables.filter(({ isOptional }) => isOptional);
  const liveOptional = live.filter(({ isOptional }) => isOptional);
  const tests = [...scope.stableTests, ...scope.flags.map(truthTest)];
  const operand = (): string => condition(dice, scope, operatorsLeft - 1);
  return dice.weighted(
    [10, () => "coin()"],
    [1, () => "!coin()"],
    [tests.length > 0 ? 8 : 0, () => dice.oneOf(dice.oneOf(tests))],
    [live.length > 0 ? 2 : 0, () => member(dice.oneOf(live), "poll()")],
    [optional.length > 0 ? 2 : 0, () => dice.oneOf(dice.oneOf(presenceTests(dice.oneOf(optional))))],
    [liveOptional.length > 0 ? 1 : 0, () => `(${member(dice.oneOf(liveOptional), "poll()")} ?? coin())`],
    [operatorsLeft, () => `${dice.oneOf(["", "", "!"])}(${operand()} ${dice.oneOf(["&&", "||"])}\n  ${operand()})`],
    [operatorsLeft > 1 ? 1 : 0, () => `(${operand()}\n  ? ${operand()}\n  : ${operand()})`],
  );
}

export function flagValue(dice: Dice): string {
  return dice.oneOf(["true", "false", "coin()"]);
}

export function truthTest(name: string): Test {
  return [name, `!${name}`];
}

/** A number gets one test only, so that relating two tests never takes arithmetic. */
export function numberTest(dice: Dice, name: string): Test {
  return dice.oneOf<Test>([
    [`${name} > 1`, `!(${name} > 1)`],
    [`${name} === 1`, `${name} !== 1`],
  ]);
}

export function presenceTests({ name }: Variable): Test[] {
  return [truthTest(name), [`${name} !== undefined`, `${name} === undefined`], [`${name} != null`, `${name} == null`]];
}

function mistake(dice: Dice, scope: Scope, variable: Variable): string {
  const { name, isOptional, isAssignable } = variable;
  return dice.weighted(
    [4, () => consumption(dice, variable, scope)],
    [4, () => member(variable, "send()")],
    [1, () => "openChannel()"],
    [isOptional ? 0 : 1, () => `maybeSink()?.take(${name})`],
    [isAssignable ? 4 : 0, () => `${name} = ${creation(dice, scope, isOptional)}`],
    [isAssignable ? 2 : 0, () => `${name} = ${isOptional ? "undefined" : `renew(${name})`}`],
    [isOptional ? 0 : dice.weightIf("helpers", 4), () => `closeAndThrow(${name}, coin())`],
    [isOptional || !scope.canAwait ? 0 : dice.weightIf("asyncHelpers", 4), () => `await closeAndReject(${name})`],
    [isOptional ? 0 : dice.weightIf("pendingUses", 12), () => `${dice.oneOf(["", "void "])}${slowUse(dice, name)}`],
  );
}

function member({ name, isOptional }: Variable, access: string): string {
  return `${name}${isOptional ? "?." : "."}${access}`;
}

/** Starts a helper that uses the channel after an `await`. */
export function slowUse(dice: Dice, name: string): string {
  return `${dice.oneOf(["sendLater", "sendLaterBorrowed", "sendLaterThrough", "flushTwice"])}(${name})`;
}

/** Assigns to the variable its own channel, or one in its place. */
export function renewal(dice: Dice, name: string): string {
  return `${name} = ${dice.has("helpers") ? dice.oneOf(["renew", "passMoved", "passBack"]) : "renew"}(${name})`;
}

function helperConsumption(dice: Dice, name: string, scopeAfterwards: Scope): string {
  return dice.weighted(
    [5, () => `${dice.oneOf(["closeMoved", "closePlain", "closeThrough"])}(${name})`],
    [1, () => `closeEitherWay(${name}, coin())`],
    [2, () => `${dice.oneOf(["passMoved", "passBack"])}(${name}).close()`],
    [mayThrow(dice, scopeAfterwards) ? 2 : 0, () => `closeThenThrow(${name}, coin())`],
  );
}

function failingConsumption(dice: Dice, name: string, scope: Scope): string {
  return scope.canAwait && dice.slips()
    ? `await closeOnSuccess(${name})`
    : dice.oneOf([`sendAndClose(${name})`, `sendAndPassBack(${name}).close()`]);
}

function helperLoan(dice: Dice, name: string, scope: Scope): string {
  return dice.weighted(
    [4, () => `${dice.oneOf(["lendBorrowed", "lendPlain", "lendThrough", "sendAndPassBack"])}(${name})`],
    [mayThrow(dice, scope) ? 2 : 0, () => `lendThenThrow(${name}, coin())`],
  );
}

function knownThrow(dice: Dice, scope: Scope): string {
  return dice.oneOf(["validate()", 'JSON.parse("1")', ...(scope.canNotify ? ["notify()"] : [])]);
}

export function mayAwait(dice: Dice, scope: Scope): boolean {
  return scope.canAwait && mayThrow(dice, scope);
}

export function mayThrow(dice: Dice, scope: Scope): boolean {
  return canThrowSafely(scope) || dice.slips();
}
