// Generates callbacks that run at once.
import type { Writer } from "./generator.js";
import { afterConsuming, inCallback, lookUp, type Scope, type Variable } from "./scope.js";
import { code, type Block, type Statement } from "./syntax.js";

export class CallbackWriter {
  constructor(private readonly writer: Writer) {}

  /** Leaves what is owed as it was. */
  filler(scope: Scope): Statement {
    return this.called(scope, scope, (inner) => this.idle(inner));
  }

  /** The same, any number of times. */
  repeated(scope: Scope): Statement {
    return code`list().forEach(() => {${this.idle(inside(scope, scope, false))}});`;
  }

  private idle(scope: Scope): Block {
    return [...this.writer.filler(scope, 1), ...this.writer.arm(scope, 15)];
  }

  settle(scope: Scope, variable: Variable): Statement {
    return this.called(scope, afterConsuming(scope, variable), (inner) =>
      this.writer.settle(inner, lookUp(inner, variable)),
    );
  }

  private called(scope: Scope, afterwards: Scope, body: (inner: Scope) => Block): Statement {
    const { dice } = this.writer;
    const isAsync = scope.canAwait && dice.chance(30);
    const [async, wait] = isAsync ? ["async ", "await "] : ["", ""];
    const block = body(inside(scope, afterwards, isAsync));
    const name = dice.freshName("step");
    return dice.weighted(
      [3, () => code`${wait}(${async}() => {${block}})();`],
      [2, () => code`const ${name} = ${async}() => {${block}};\n${wait}${name}();`],
      [1, () => code`${async}function ${name}() {${block}}\n${wait}${name}();`],
    );
  }
}

function inside(scope: Scope, afterwards: Scope, isAsync: boolean): Scope {
  return inCallback(scope, afterwards, { isAsync, mayAssign: false, leave: "return" });
}
