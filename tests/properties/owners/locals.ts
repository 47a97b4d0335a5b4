// The sorts of value, and the ways in which an effect or a function keeps one in its variables.
import type { Dice } from "../dice.js";
import { type Block, code } from "../syntax.js";

/** How to make a value, and how to end the one that an expression gives. */
export interface Sort {
  readonly type: string;
  readonly creation: (callback?: string) => string;
  readonly release: (value: string, dot: "." | "?.") => string;
}

const closed = (type: string, creation: string): Sort => ({
  type,
  creation: () => creation,
  release: (value, dot) => `${value}${dot}close();`,
});

const idle = "() => { work(); }";

const timer = (kind: string): Sort => ({
  type: "number",
  creation: (callback = idle) => `set${kind}(${callback}, 10)`,
  release: (value) => `clear${kind}(${value});`,
});

export const sorts = {
  interval: timer("Interval"),
  timeout: timer("Timeout"),
  inferred: closed("Link", "dial()"),
  awaited: closed("Link", "await dialLater()"),
  marked: closed("Handle", "makeHandle()"),
  subscription: {
    type: "{ unsubscribe(): void }",
    creation: (callback = idle) => `watch(${callback})`,
    release: (value, dot) => `${value}${dot}unsubscribe();`,
  },
  releaser: {
    type: "(() => void)",
    creation: (callback = idle) => `subscribe(${callback})`,
    release: (value, dot) => `${value}${dot === "." ? "" : dot}();`,
  },
} satisfies Record<string, Sort>;

export interface Local {
  readonly start: Block;
  readonly release: Block;
  readonly use?: Block;
}

export const lines = (...texts: string[]): Block => texts.map((text) => code`${text}`);

export function constant(dice: Dice, { type, creation, release }: Sort): Local {
  const [name, other] = [dice.freshName("value"), dice.freshName("other")];
  const start = lines(`const ${name} = ${creation()};`);
  const use = type === "Link" ? lines(`${name}.send();`) : [];
  const withSecond = (second: string, ending: string) => () => ({
    start: [...start, ...lines(second)],
    release: lines(ending),
    use,
  });
  const helper = `const ${other} = (given: ${type}) => { ${release("given", ".")} };`;
  return dice.weighted(
    [5, () => ({ start, release: lines(release(name, ".")), use })],
    [1, withSecond(`const ${other} = ${name};`, release(other, "."))],
    [1, withSecond(helper, `${other}(${name});`)],
  );
}

/** It is made on some paths only. */
export function optional(dice: Dice, { type, creation, release }: Sort, condition: string): Local {
  const name = dice.freshName("value");
  return {
    start: [
      ...lines(`let ${name}: ${type} | undefined;`),
      code`if (${condition}) {${lines(`${name} = ${creation()};`)}}`,
    ],
    release: lines(dice.oneOf([release(name, "?."), `if (${name}) ${release(name, ".")}`])),
  };
}

/** A slip removes another listener than the one that was added. */
export function listener(dice: Dice, options = ""): Local {
  const handler = dice.freshName("handler");
  const added = { target: "window", event: dice.oneOf(["resize", "scroll"]), handler };
  const slip = dice.oneOf([{ target: "document" }, { event: "click" }, { handler: `() => ${handler}()` }]);
  const removed = dice.slips() ? { ...added, ...slip } : added;
  return {
    start: lines(
      `const ${handler} = ${idle};`,
      `${added.target}.addEventListener("${added.event}", ${handler}${options});`,
    ),
    release: lines(`${removed.target}.removeEventListener("${removed.event}", ${removed.handler});`),
  };
}
