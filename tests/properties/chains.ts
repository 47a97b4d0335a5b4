// Generates promise chains. As elsewhere, they mean to be correct and the dice make them slip.
import { alwaysAsChain, spellChain, type Callback, type Chain, type Layout, type Link } from "./chain-syntax.js";
import type { Dice } from "./dice.js";
import { condition, consumption, creation, mayThrow, slowUse } from "./expressions.js";
import type { Writer } from "./generator.js";
import {
  afterConsuming,
  catching,
  functionScope,
  guarding,
  inCallback,
  inFinally,
  lookUp,
  nested,
  owing,
  presentVariables,
  type Scope,
  type Variable,
} from "./scope.js";
import { code, spell, type Block, type Statement } from "./syntax.js";

/** Below this depth, a callback does not end by returning another chain. */
const deepestReturn = 3;

export class ChainWriter {
  constructor(private readonly writer: Writer) {}

  private get dice(): Dice {
    return this.writer.dice;
  }

  /** The weight of a form that awaits a chain. */
  weightIn(scope: Scope, weight: number): number {
    return scope.canAwait && (this.dice.has("chains") || this.dice.has("namedCallbacks")) ? weight : 0;
  }

  /** An awaited chain that leaves what is owed as it was. */
  filler(scope: Scope): Statement {
    const layout = this.layout();
    const links = this.passingLinks(scope, layout);
    if (this.dice.chance(30)) {
      links.push(link("finally", this.passing(inFinally(scope), layout)));
    }
    return spellChain({ head: this.head(scope), links }, layout, "await");
  }

  /** An awaited chain that consumes the channel, or does so on failure and leaves the rest to what follows. */
  settle(scope: Scope, variable: Variable): Block {
    const layout = this.layout();
    if (this.dice.chance(80)) {
      return [spellChain(this.settling(scope, variable, layout), layout, "await")];
    }
    const rethrow = this.callback(scope, scope, layout, (inner) => [
      ...this.writer.consume(inner, lookUp(inner, variable)),
      ...(this.dice.slips() ? [] : [code`throw new Error();`]),
    ]);
    const chain = { head: this.head(scope), links: [link("catch", rethrow)] };
    return [spellChain(chain, layout, "await"), ...this.writer.settle(scope, variable)];
  }

  /** An awaited chain whose first callback receives a channel. */
  lifetime(scope: Scope): Statement {
    const layout = this.layout();
    return spellChain(this.receiving(scope, layout), layout, "await");
  }

  /** The end of a function or a callback. No `try` may be around it, since a returned chain escapes one. */
  settleByReturning(scope: Scope, variable: Variable): Block {
    const { dice, writer } = this;
    const layout = this.layout();
    const returning = (): Statement => this.returning(scope, this.settling(nested(scope), variable, layout), layout);
    return dice.chance(75)
      ? [...writer.filler(scope), returning()]
      : [code`if (${condition(dice, scope)}) {${[returning()]}}`, ...writer.settle(scope, variable)];
  }

  returnedLifetime(scope: Scope): Block {
    const layout = this.layout();
    if (this.dice.chance(35)) {
      return [this.returning(scope, this.receiving(nested(scope), layout), layout)];
    }
    const variable = this.constant();
    return [
      code`const ${variable.name} = ${creation(this.dice, scope, false)};`,
      ...this.settleByReturning(owing(scope, variable), variable),
    ];
  }

  /** A channel, and a chain that nobody waits for. They share nothing with the function, so no schedule matters. */
  backgroundLifetime({ depth }: Scope): Block {
    const layout = this.layout();
    const variable = this.constant();
    const chain = this.settling(owing({ ...functionScope, depth }, variable), variable, layout);
    // One statement, so that shrinking does not part them.
    const { parts } = alwaysAsChain(spellChain(chain, layout, "void"));
    return [{ parts: [`const ${variable.name} = openChannel();\n`, ...parts] }];
  }

  private returning(scope: Scope, chain: Chain, layout: Layout): Statement {
    const leave = scope.exits.find(({ jump }) => jump === "leave")?.text ?? "return";
    return spellChain(chain, layout, "return", spell(leave, "await"));
  }

  private receiving(scope: Scope, layout: Layout): Chain {
    const variable = this.constant();
    const isCaught = this.needsCatch(scope);
    const owner = this.consuming(owing(isCaught ? catching(scope) : scope, variable), variable, layout);
    const links = [link("then", owner), ...(isCaught ? [link("catch", this.passing(scope, layout))] : [])];
    return { head: "openLater()", parameter: variable.name, links };
  }

  private settling(scope: Scope, variable: Variable, layout: Layout): Chain {
    const { dice } = this;
    const consuming = (where = scope): Callback => this.consuming(where, variable, layout);
    const before = (): Link[] => (dice.chance(40) ? [link("then", this.passing(catching(scope), layout))] : []);
    const links = dice.weighted<Link[]>(
      [5, () => [...this.passingLinks(guarding(scope, variable), layout, 20), link("finally", consuming())]],
      [3, () => [...before(), { method: "then", callbacks: [consuming(), consuming()] }]],
      [3, () => [...before(), link("catch", this.passing(scope, layout)), link("then", consuming())]],
      [dice.slips() ? 10 : 0, () => [...before(), link("then", consuming())]],
      [dice.slips() ? 10 : 0, () => [link("then", consuming(catching(scope))), link("catch", consuming())]],
    );
    if (dice.chance(25)) {
      links.push(link(dice.oneOf(["then", "catch", "finally"]), this.passing(afterConsuming(scope, variable), layout)));
    }
    return { head: this.head(scope), links };
  }

  private passingLinks(scope: Scope, layout: Layout, emptyPercent = 0): Link[] {
    const { dice } = this;
    const isCaught = this.needsCatch(scope);
    const count = dice.chance(isCaught ? 30 : emptyPercent) ? 0 : dice.oneOf([1, 1, 2]);
    return [
      ...Array.from({ length: count }, () => link("then", this.passing(isCaught ? catching(scope) : scope, layout))),
      ...(isCaught ? [link("catch", this.passing(scope, layout))] : []),
    ];
  }

  /** A callback that leaves what is owed as it was. */
  private passing(scope: Scope, layout: Layout): Callback {
    return this.callback(scope, scope, layout, (inner) => this.writer.arm(inner, 15));
  }

  private consuming(scope: Scope, variable: Variable, layout: Layout): Callback {
    const { dice, writer } = this;
    const afterwards = afterConsuming(scope, variable);
    if (dice.chance(35)) {
      const inner = inCallback(afterwards, afterwards, { isAsync: true, mayAssign: false, leave: "return" });
      const expression = consumption(dice, lookUp(inner, variable), inner);
      // Returning a promise waits for it.
      const body = [code`${{ chain: expression.replace(/^await /, ""), await: `${expression};` }}`];
      return { name: dice.freshName("step"), isAsync: false, isConcise: true, body };
    }
    return this.callback(scope, afterwards, layout, (inner) =>
      dice.has("returnedChains") && inner.depth < deepestReturn && dice.chance(30)
        ? this.settleByReturning(inner, lookUp(inner, variable))
        : writer.settle(inner, lookUp(inner, variable)),
    );
  }

  private callback(scope: Scope, afterwards: Scope, layout: Layout, body: (inner: Scope) => Block): Callback {
    const name = this.dice.freshName("step");
    const isAsync = this.dice.chance(50);
    const leave = { chain: "return", await: `break ${name}` };
    const inner = inCallback(scope, afterwards, { isAsync, mayAssign: layout === "literal", leave });
    return { name, isAsync, isConcise: false, body: body(inner) };
  }

  private head(scope: Scope): string {
    const { dice } = this;
    const present = presentVariables(scope).map(({ name }) => name);
    return dice.weighted(
      [1, () => "pause()"],
      [present.length > 0 ? 2 : 0, () => `${dice.oneOf(present)}.flush()`],
      [present.length > 0 ? dice.weightIf("asyncHelpers", 1) : 0, () => slowUse(dice, dice.oneOf(present))],
    );
  }

  private needsCatch(scope: Scope): boolean {
    return !mayThrow(this.dice, scope) || this.dice.chance(35);
  }

  private layout(): Layout {
    const { dice } = this;
    const isNamed = dice.has("namedCallbacks") && dice.chance(dice.has("chains") ? 30 : 100);
    return isNamed ? dice.oneOf(["const", "const", "function"]) : "literal";
  }

  private constant(): Variable {
    return { name: this.dice.freshName("channel"), isOptional: false, isAssignable: false };
  }
}

function link(method: Link["method"], callback: Callback): Link {
  return { method, callbacks: [callback] };
}
