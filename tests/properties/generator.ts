// Random code is almost never correct, and so says little about false alarms. This writes code that means to consume
// each channel once, and lets the dice make it slip.
import fc from "fast-check";
import { CallbackWriter } from "./callbacks.js";
import { ChainWriter } from "./chains.js";
import { Dice } from "./dice.js";
import { escape } from "./escapes.js";
import {
  condition,
  consumption,
  creation,
  effect,
  flagValue,
  numberTest,
  presenceTests,
  renewal,
  truthTest,
} from "./expressions.js";
import type { Feature } from "./features.js";
import { orderedCalls } from "./ordered-calls.js";
import { settleWithPendingWork, awaitedLate } from "./pending.js";
import {
  abandonedBy,
  afterConsuming,
  catching,
  declaring,
  functionScope,
  guarding,
  inFinally,
  nested,
  owing,
  presentVariables,
  safeExits,
  withExits,
  withRiskyExits,
  type Scope,
  type Variable,
} from "./scope.js";
import { smallerFunctions } from "./shrinker.js";
import { code, type Block, type GeneratedFunction, type Statement } from "./syntax.js";

const deepestNesting = 4;

export class FunctionArbitrary extends fc.Arbitrary<GeneratedFunction> {
  constructor(private readonly features: readonly Feature[] = []) {
    super();
  }

  generate(random: fc.Random): fc.Value<GeneratedFunction> {
    return new fc.Value(new FunctionWriter(new Dice(random, this.features)).write(), undefined);
  }

  canShrinkWithoutContext(value: unknown): value is GeneratedFunction {
    return typeof value === "object" && value !== null && "body" in value;
  }

  shrink(value: GeneratedFunction): fc.Stream<fc.Value<GeneratedFunction>> {
    return fc.stream(smallerFunctions(value)).map((smaller) => new fc.Value(smaller, undefined));
  }
}

/** What the writers of other forms ask of the writer of the function. */
export type Writer = Pick<FunctionWriter, "dice" | "filler" | "arm" | "settle" | "consume">;

class FunctionWriter {
  private readonly chains = new ChainWriter(this);
  private readonly callbacks = new CallbackWriter(this);
  private compoundStatementsLeft: number;
  /** Only a function that guards its channels with `finally` can be correct when every call may throw. */
  private readonly guardWeight: number;

  constructor(readonly dice: Dice) {
    this.compoundStatementsLeft = dice.between(3, 9);
    this.guardWeight = dice.oneOf([2, 100]);
  }

  write(): GeneratedFunction {
    const { dice } = this;
    const parameters: string[] = [];
    let scope = functionScope;
    if (dice.chance(50)) {
      const isNumber = dice.chance(40);
      const name = dice.freshName(isNumber ? "size" : "mode");
      parameters.push(`${name}: ${isNumber ? "number" : "boolean"}`);
      scope = { ...scope, stableTests: [isNumber ? numberTest(dice, name) : truthTest(name)] };
    }
    if (dice.has("knownThrows") && dice.chance(30)) {
      parameters.push("notify: () => void");
      scope = { ...scope, canNotify: true };
    }
    const channels = Array.from({ length: dice.oneOf([0, 0, 0, 0, 1, 1, 1, 2]) }, () => this.variable());
    parameters.push(...channels.map((channel) => `${channel.name}: ${typeOf(channel)}`));
    scope = channels.reduce(owing, scope);

    const body: Statement[] = [];
    const returnsChain = dice.has("returnedChains") && dice.chance(60);
    for (const channel of channels) {
      if (returnsChain && channel === channels.at(-1)) {
        return { parameters, body: [...body, ...this.chains.settleByReturning(scope, channel)] };
      }
      body.push(...this.settle(scope, channel));
      scope = afterConsuming(scope, channel);
    }
    if (returnsChain) {
      return { parameters, body: this.chains.returnedLifetime(scope) };
    }
    body.push(...(channels.length === 0 ? this.lifetime(scope) : []), ...this.filler(scope));
    return { parameters, body };
  }

  /** Statements that leave what is owed as it was. */
  filler(scope: Scope, count = this.dice.oneOf([0, 1, 1, 1, 2])): Block {
    const { dice } = this;
    if (count === 0) {
      return [];
    }
    if (this.compoundStatementsLeft > 0 && dice.chance(10)) {
      const name = dice.freshName("flag");
      const rest = this.filler({ ...scope, flags: [...scope.flags, name] }, count + 1);
      return [code`let ${name} = ${flagValue(dice)};`, ...rest];
    }
    const first = dice.chance(65) && this.mayNest(scope) ? this.compound(nested(scope)) : [this.simple(scope)];
    return [...first, ...this.filler(scope, count - 1)];
  }

  private simple(scope: Scope): Statement {
    const { dice } = this;
    const operand = (): string => `\n  (${effect(dice, scope)})`;
    return dice.weighted(
      [10, () => code`${effect(dice, scope)};`],
      [1, () => code`${condition(dice, scope)} ${dice.oneOf(["&&", "||"])}${operand()};`],
      [1, () => code`${condition(dice, scope)} ?${operand()} :${operand()};`],
    );
  }

  private compound(scope: Scope): Block {
    const { dice } = this;
    const lent = presentVariables(scope);
    return dice.weighted<Block>(
      [5, () => [code`if (${condition(dice, scope)}) {${[...this.filler(scope), ...this.jump(scope)]}}`]],
      [2, () => [code`if (${condition(dice, scope)}) {${this.arm(scope)}} else {${this.filler(scope)}}`]],
      [5, () => [this.loop(scope)]],
      [5, () => [this.tryStatement(scope)]],
      [2, () => [this.switchStatement(withExits(scope, ["break"]), (inner) => this.arm(inner))]],
      [1, () => [this.labelledBlock(scope, scope, (inner) => this.filler(inner, 2))]],
      [3, () => this.lifetime(scope)],
      [1, () => [code`{${this.lifetime(scope)}}`]],
      [this.chains.weightIn(scope, 8), () => [this.chains.filler(scope)]],
      [dice.weightIf("backgroundChains", 8), () => this.chains.backgroundLifetime(scope)],
      [dice.weightIf("immediateCallbacks", 8), () => [this.callbacks.filler(scope)]],
      [dice.weightIf("repeatedCallbacks", 3), () => [this.callbacks.repeated(scope)]],
      [lent.length > 0 && scope.canAwait ? dice.weightIf("pendingUses", 8) : 0, () => awaitedLate(this, scope, lent)],
      [lent.length > 0 ? dice.weightIf("escapes", 4) : 0, () => escape(dice, dice.oneOf(lent))],
    );
  }

  /** Filler that may end in a jump. */
  arm(scope: Scope, jumpPercent = 30): Block {
    return [...this.filler(scope), ...(this.dice.chance(jumpPercent) ? this.jump(scope) : [])];
  }

  /** Consumes what the jump would abandon, and jumps. */
  private jump(scope: Scope): Block {
    const { dice } = this;
    const exits = dice.slips() ? scope.exits : safeExits(scope);
    if (exits.length === 0) {
      return [];
    }
    const exit = dice.oneOf(exits);
    const abandoned = abandonedBy(scope, exit);
    let statement = code`${exit.text ?? exit.jump};`;
    if (exit.jump === "throw") {
      statement = dice.oneOf([code`throw new Error();`, code`fail();`]);
    } else if (exit.jump === "return" && scope.variables.length > 0 && dice.slips()) {
      statement = code`return ${dice.oneOf(scope.variables).name};`;
    } else if (exit.jump === "return" && dice.chance(60)) {
      statement = code`return ${abandoned.pop()?.name ?? dice.oneOf(["undefined", "openChannel()"])};`;
    }
    return [...abandoned.flatMap((variable) => this.consume(scope, variable)), statement];
  }

  /** Whatever its body does, the head of each loop offers a way out. */
  private loop(scope: Scope): Statement {
    const { dice } = this;
    const { label, inner } = this.loopScope(scope, scope);
    const body = [...this.filler(inner, 1), ...this.arm(inner, 15)];
    const test = dice.chance(70) ? "coin()" : `${condition(dice, scope)} && coin()`;
    return dice.weighted(
      [2, () => code`${label}while (${test}) {${body}}`],
      [2, () => code`${label}do {${body}} while (${test});`],
      [2, () => code`${label}for (${effect(dice, scope)};\n  ${test};\n  ${effect(dice, scope)}) {${body}}`],
      [2, () => code`${label}for (const ${dice.freshName("item")} of list()) {${body}}`],
    );
  }

  private loopScope(scope: Scope, afterwards: Scope): { label: string; inner: Scope } {
    const name = this.dice.chance(50) ? this.dice.freshName("loop") : undefined;
    const spellings = (jump: string): string[] => (name ? [jump, `${jump} ${name}`] : [jump]);
    const inner = withExits(withExits(scope, spellings("continue")), spellings("break"), afterwards);
    return { label: name ? `${name}: ` : "", inner };
  }

  private labelledBlock(scope: Scope, afterwards: Scope, body: (inner: Scope) => Block): Statement {
    const label = this.dice.freshName("block");
    return code`${label}: {${body(withExits(scope, [`break ${label}`], afterwards))}}`;
  }

  private tryStatement(scope: Scope): Statement {
    const hasCatch = this.dice.chance(65);
    const hasFinally = !hasCatch || this.dice.chance(45);
    const guarded = hasCatch ? catching(scope) : scope;
    const { parts } = code`try {${[...this.filler(guarded, 1), ...this.arm(guarded)]}}`;
    return {
      parts: [
        ...parts,
        ...(hasCatch ? code` catch {${this.arm(scope)}}`.parts : []),
        ...(hasFinally ? code` finally {${this.arm(inFinally(scope))}}`.parts : []),
      ],
    };
  }

  private switchStatement(
    scope: Scope,
    clauseBody: (inner: Scope, isLast: boolean) => Block,
    hasDefault = this.dice.chance(60),
  ): Statement {
    const labels = ["case 1", "case 2", "case 3"].slice(0, this.dice.between(1, 3));
    if (hasDefault) {
      labels.splice(this.dice.between(0, labels.length), 0, "default");
    }
    const clauses = labels.map((label, index) => code`${label}: {${clauseBody(scope, index === labels.length - 1)}}`);
    return code`switch (pick()) {${clauses}}`;
  }

  /** Declares a channel, and consumes it. */
  private lifetime(scope: Scope): Block {
    const { dice } = this;
    if (this.chains.weightIn(scope, 1) > 0 && dice.chance(15)) {
      return [this.chains.lifetime(nested(scope))];
    }
    if (dice.has("orderedCalls") && scope.canAwait && dice.chance(70)) {
      return orderedCalls(this, nested(scope));
    }
    const variable = this.variable();
    const { name, isOptional, isAssignable } = variable;
    const value = creation(dice, scope, isOptional);
    if (isOptional && isAssignable && dice.chance(60)) {
      const inner = nested(guarding(owing(scope, variable), variable));
      const before = this.filler({ ...inner, live: scope.live });
      const body = [...before, code`${name} = ${value};`, ...this.filler(inner, 2)];
      return [
        code`let ${name}: Channel | undefined;`,
        code`try {${body}} finally {${this.consume(declaring(scope, variable), variable)}}`,
      ];
    }
    const annotation = isOptional && isAssignable ? `: ${typeOf(variable)}` : "";
    return [
      code`${isAssignable ? "let" : "const"} ${name}${annotation} = ${value};`,
      ...this.settle(owing(scope, variable), variable),
    ];
  }

  /** Statements that consume the channel once on each path. */
  settle(outer: Scope, variable: Variable): Block {
    const { dice } = this;
    if (!this.mayNest(outer) || (outer.depth > 0 && dice.chance(40))) {
      return this.consume(outer, variable);
    }
    const scope = nested(outer);
    const afterwards = afterConsuming(scope, variable);
    const settle = (inner = scope): Block => this.settle(inner, variable);
    const operand = (): string => `\n  (${consumption(dice, variable, afterwards)})`;
    // Other forms have to hold their own against the guards.
    const weight = 8 + this.guardWeight;
    const passingWeight = variable.isOptional ? 0 : weight;
    return dice.weighted<Block>(
      [this.guardWeight * 2, () => this.settleInFinally(scope, variable)],
      [this.guardWeight, () => this.settleInFinallyUnlessFlagged(scope, variable)],
      [8, () => [...this.filler(outer, 2), ...settle(), ...this.filler(afterwards)]],
      [3, () => [code`if (${condition(dice, scope)}) {${settle()}} else {${settle()}}`]],
      [1, () => [code`${condition(dice, scope)} ?${operand()} :${operand()};`]],
      [2, () => [this.labelledBlock(scope, afterwards, (inner) => [...this.filler(inner, 2), ...settle(inner)])]],
      [2, () => [this.settleInSwitch(scope, variable)]],
      [2, () => [this.settleOnLeavingLoop(scope, variable)]],
      [2, () => this.settleInCatchOrAfter(scope, variable)],
      [3, () => this.settleByRepeatedTest(scope, variable)],
      [3, () => this.settleByFlag(scope, variable)],
      [variable.isOptional ? 8 : 0, () => [this.settleIfPresent(scope, variable)]],
      [variable.isAssignable ? 5 : 0, () => [...this.reassign(scope, variable), ...settle()]],
      [this.chains.weightIn(scope, weight * 2), () => this.chains.settle(scope, variable)],
      [dice.weightIf("immediateCallbacks", weight), () => [this.callbacks.settle(scope, variable)]],
      [
        dice.weightIf("pendingUses", scope.canAwait ? passingWeight : 0),
        () => settleWithPendingWork(this, scope, variable),
      ],
      [dice.weightIf("escapes", passingWeight * 2), () => escape(dice, variable)],
    );
  }

  private settleInFinally(scope: Scope, variable: Variable): Block {
    const guarded = guarding(scope, variable);
    const cleanUp = [...this.consume(scope, variable), ...this.arm(afterConsuming(scope, variable), 10)];
    return this.dice.chance(30)
      ? [code`try {${this.filler(catching(guarded), 2)}} catch {${this.arm(guarded)}} finally {${cleanUp}}`]
      : [code`try {${[...this.filler(guarded, 1), ...this.arm(guarded, 20)]}} finally {${cleanUp}}`];
  }

  private settleInFinallyUnlessFlagged(scope: Scope, variable: Variable): Block {
    const { dice } = this;
    const flag = dice.freshName("done");
    const guarded = guarding(scope, variable);
    const canReturn = scope.exits.some(({ jump }) => jump === "return");
    const handOver = canReturn && dice.chance(40) ? [code`return ${variable.name};`] : this.consume(scope, variable);
    const flagged = dice.slips() ? [...handOver, code`${flag} = true;`] : [code`${flag} = true;`, ...handOver];
    const ending = dice.chance(50) ? flagged : [code`if (${condition(dice, guarded)}) {${flagged}}`];
    const cleanUp = code`if (!${flag}) {${this.consume(scope, variable)}}`;
    return [code`let ${flag} = false;`, code`try {${[...this.filler(guarded, 1), ...ending]}} finally {${[cleanUp]}}`];
  }

  private settleInCatchOrAfter(scope: Scope, variable: Variable): Block {
    const leave = this.dice.chance(50)
      ? [...this.consume(scope, variable), code`throw error;`]
      : [...this.filler(scope), ...this.jump(scope)];
    return [code`try {${this.filler(catching(scope), 2)}} catch (error) {${leave}}`, ...this.settle(scope, variable)];
  }

  private settleInSwitch(scope: Scope, variable: Variable): Statement {
    const { dice } = this;
    const clauseBody = (inner: Scope, isLast: boolean): Block =>
      isLast || dice.chance(60)
        ? [...this.settle(inner, variable), ...(isLast || dice.slips() ? [] : [code`break;`])]
        : this.filler(inner);
    return this.switchStatement(
      withExits(scope, ["break"], afterConsuming(scope, variable)),
      clauseBody,
      !dice.slips(),
    );
  }

  private settleOnLeavingLoop(scope: Scope, variable: Variable): Statement {
    const { label, inner } = this.loopScope(scope, afterConsuming(scope, variable));
    const head = this.dice.oneOf(["while (true)", "for (;;)"]);
    const last = this.consume(scope, variable);
    return code`${label}${head} { if (coin()) {${last}  break; }${this.filler(inner, 2)}}`;
  }

  private settleByRepeatedTest(scope: Scope, variable: Variable): Block {
    const { dice } = this;
    if (scope.stableTests.length === 0 || dice.chance(20)) {
      const isNumber = dice.chance(40);
      const name = dice.freshName(isNumber ? "size" : "mode");
      const stableTests = [...scope.stableTests, isNumber ? numberTest(dice, name) : truthTest(name)];
      const declaration = code`const ${name} = ${isNumber ? "pick()" : "coin()"};`;
      return [declaration, ...this.settleByRepeatedTest({ ...scope, stableTests }, variable)];
    }
    const [holds, fails] = dice.oneOf(scope.stableTests);
    const when = (test: string): Statement =>
      dice.chance(70)
        ? code`if (${test}) {${this.settle(scope, variable)}}`
        : code`${test} && (${consumption(dice, variable, afterConsuming(scope, variable))});`;
    return [when(holds), ...this.filler(undecided(scope, variable)), when(dice.slips() ? holds : fails)];
  }

  private settleByFlag(scope: Scope, variable: Variable): Block {
    const { dice } = this;
    const flag = dice.freshName("flag");
    const [initial, changed, unchanged] = dice.chance(50) ? ["false", "true", `!${flag}`] : ["true", "false", flag];
    const early = [...this.consume(scope, variable), ...(dice.slips() ? [] : [code`${flag} = ${changed};`])];
    const attempt = code`if (${condition(dice, scope)}) {${early}}`;
    const between = { ...undecided(scope, variable), flags: dice.slips() ? [flag] : scope.flags };
    return [
      code`let ${flag} = ${initial};`,
      dice.chance(30) ? code`while (${unchanged} && coin()) {${[attempt]}}` : attempt,
      ...this.filler(between),
      code`if (${unchanged}) {${this.settle(scope, variable)}}`,
    ];
  }

  private settleIfPresent(scope: Scope, variable: Variable): Statement {
    const [present, absent] = this.dice.oneOf(presenceTests(variable));
    // An assignment would undo the narrowing.
    const narrowed = { ...variable, isOptional: false, isAssignable: false, isNarrowed: true };
    const whenPresent = this.settle(declaring(scope, narrowed), narrowed);
    return this.dice.chance(50)
      ? code`if (${present}) {${whenPresent}}`
      : code`if (${absent}) {${this.arm(afterConsuming(scope, variable))}} else {${whenPresent}}`;
  }

  private reassign(scope: Scope, variable: Variable): Block {
    const { dice } = this;
    const { name, isOptional } = variable;
    const value = isOptional && dice.chance(30) ? "undefined" : creation(dice, scope, isOptional);
    const replacement =
      !isOptional && dice.chance(40)
        ? [code`${renewal(dice, name)};`]
        : [...this.consume(scope, variable), code`${name} = ${value};`];
    return dice.chance(40) ? replacement : [code`${dice.oneOf(["if", "while"])} (coin()) {${replacement}}`];
  }

  consume(scope: Scope, variable: Variable): Block {
    return this.dice.slips() ? [] : [code`${consumption(this.dice, variable, afterConsuming(scope, variable))};`];
  }

  private variable(): Variable {
    const { dice } = this;
    return { name: dice.freshName("channel"), isOptional: dice.chance(30), isAssignable: dice.chance(50) };
  }

  private mayNest(scope: Scope): boolean {
    return scope.depth < deepestNesting && this.compoundStatementsLeft-- > 0;
  }
}

/** Where the channel is consumed on some paths only, so that neither using it nor leaving is safe. */
function undecided(scope: Scope, variable: Variable): Scope {
  return withRiskyExits(afterConsuming(scope, variable));
}

function typeOf({ isOptional }: Variable): string {
  return isOptional ? "Channel | undefined" : "Channel";
}
