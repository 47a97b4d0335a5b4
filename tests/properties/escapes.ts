// Generates ways to put a channel where an analysis may lose sight of it. Some of them consume it exactly once.
import type { Dice } from "./dice.js";
import type { Variable } from "./scope.js";
import { code, type Block } from "./syntax.js";

export function escape(dice: Dice, { name, isNarrowed }: Variable): Block {
  const other = dice.freshName("other");
  const item = dice.freshName("item");
  const close = (target: string): string => (dice.slips() ? `${target}.send();` : `${target}.close();`);
  // Narrowing does not reach into a closure.
  const captured = isNarrowed ? `${name}?` : name;

  const unknownCallees = [
    [`archive(${name});`],
    [`archive([${name}]);`],
    [`archive({ channel: ${name} });`],
    [`passOn(${name});`],
  ];
  const stores = [[`shelf.push(${name});`], [`drawer.set("key", ${name});`], [`holder.channel = ${name};`]];
  const widenings = [
    [`const ${other}: Handle = ${name};`, close(other)],
    [`const ${other}: unknown = ${name};`, `archive(${other});`],
    [`const ${other} = ${name} as Handle;`, `if (coin()) ${close(other)}`],
    [`const ${other} = ${name} as unknown;`, close(`(${other} as Channel)`)],
    [`const ${other}: Handle[] = [${name}];`, close(`${other}[0]?`)],
    [close(`(${name} as Handle)`)],
    [`widen(${name});`],
    [`closeIf(${name}, coin());`],
  ];
  const captures = [
    [`later(() => ${captured}.close());`],
    [`later(() => ${captured}.send());`],
    [
      `const ${other} = () => ${captured}.close();`,
      `${dice.oneOf(["", "if (coin()) ", "while (coin()) "])}${other}();`,
    ],
    [`const ${other} = () => ${captured}.close();`, `later(${other});`],
    [`list().forEach(() => ${captured}.close());`],
  ];
  const pair = `const ${other} = [${name}, openChannel()];`;
  const collections = [
    [`const ${other} = { channel: ${name} };`, close(`${other}.channel`)],
    [pair, `for (const ${item} of ${other}) ${close(item)}`],
    [pair, `for (const ${item} of ${other}) { ${close(item)} if (coin()) break; }`],
    [pair, `for (const ${item} of ${other}) { if (coin()) continue; ${close(item)} }`],
    [pair, close(`${other}[pick()]?`)],
    [pair, close(`${other}[0]?`), close(`${other}[${dice.oneOf(["0", "1"])}]?`)],
    [pair, close(`${other}.pop()?`)],
    [`const ${other}: Channel[] = [];`, `${other}.push(${name});`, `for (const ${item} of ${other}) ${close(item)}`],
  ];
  const lines = dice.oneOf(dice.oneOf([unknownCallees, stores, widenings, captures, collections, collections]));
  return lines.map((line) => code`${line}`);
}
