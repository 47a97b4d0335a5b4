// Generates the code that gets suggestions: a channel that an `await` can lose, with calls around its release.
import type { Writer } from "./generator.js";
import { owing, type Scope } from "./scope.js";
import { code, type Block, type Statement } from "./syntax.js";

export function orderedCalls(writer: Writer, scope: Scope): Block {
  const { dice } = writer;
  const name = dice.freshName("channel");
  const holding = owing(scope, { name, isOptional: false, isAssignable: false });
  const count = dice.freshName("count");
  const note = (): Statement => code`note(${dice.freshName("")});`;
  const sometimes = (percent: number, build: () => Block): Block => (dice.chance(percent) ? build() : []);

  // A variable that is read after the release cannot go in a `try` that ends there.
  const declares = dice.chance(50);
  const release = code`${dice.oneOf([`${name}.close()`, `${name}.close()`, `await ${name}.shutdown()`])};`;
  const canReturn = scope.exits.some(({ jump }) => jump === "return");
  const earlyExit = (): Block => [release, ...sometimes(60, () => [note()]), code`return;`];
  return [
    code`const ${name} = ${dice.oneOf(["openChannel()", "openDisposable()", "await openLater()"])};`,
    ...sometimes(50, () => [note()]),
    ...(declares ? [code`const ${count} = pick();`] : []),
    code`await ${dice.oneOf(["pause()", `${name}.flush()`])};`,
    ...sometimes(canReturn ? 30 : 0, () => [code`if (coin()) {${earlyExit()}}`]),
    ...sometimes(30, () => writer.filler(holding, 1)),
    ...sometimes(50, () => [note()]),
    dice.chance(80) ? release : code`if (coin()) {${[release, note()]}} else {${[note(), release]}}`,
    ...sometimes(40, () => [note()]),
    ...(declares ? [code`note(${count});`] : []),
    ...sometimes(15, () => [code`fail();`]),
  ];
}
