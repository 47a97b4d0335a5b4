// Generates async helpers that are awaited late or never. Between a start and its `await` nothing can throw, since the
// docs do not say whether work that an exception leaves running is a pending use.
import { mayThrow, slowUse } from "./expressions.js";
import type { Writer } from "./generator.js";
import { abandonedBy, guarding, safeExits, type Scope, type Variable } from "./scope.js";
import { code, type Block, type Statement } from "./syntax.js";

/** Work on some of the channels that, slips aside, is over by the end. */
export function awaitedLate({ dice }: Writer, scope: Scope, channels: readonly Variable[]): Block {
  const start = (): string => slowUse(dice, dice.oneOf(channels).name);
  const job = dice.freshName("job");
  const statement = dice.weighted<Statement>(
    [3, () => code`const ${job} = ${start()};\nvoid ${dice.oneOf(channels).name}.name;\nawait ${job};`],
    [2, () => code`await Promise.all([\n  ${start()},\n  ${start()},\n]);`],
    [dice.slips() ? 5 : 0, () => code`void ${start()};`],
    [dice.has("immediateCallbacks") && dice.slips() ? 5 : 0, () => forEach(dice.oneOf(channels))],
  );
  return [mayThrow(dice, scope) ? statement : code`try {${[statement]}} catch {}`];

  function forEach({ name, isNarrowed }: Variable): Statement {
    return isNarrowed ? code`void ${start()};` : code`list().forEach(() => ${slowUse(dice, name)});`;
  }
}

export function settleWithPendingWork(writer: Writer, scope: Scope, variable: Variable): Block {
  const { dice } = writer;
  const guarded = guarding(scope, variable);
  const start = slowUse(dice, variable.name);
  const release = writer.consume(scope, variable);
  const canReturn = safeExits(scope).some((exit) => exit.jump === "return" && abandonedBy(guarded, exit).length === 0);
  const work = dice.weighted<Block>(
    [canReturn ? 3 : 0, () => [code`return ${dice.slips() || dice.chance(15) ? "" : "await "}${start};`]],
    [2, () => awaitedLate(writer, guarded, [variable])],
  );
  if (dice.slips()) {
    const job = dice.freshName("job");
    return [code`const ${job} = ${start};`, ...release, code`await ${job};`];
  }
  return [code`try {${[...writer.filler(guarded), ...work]}} finally {${release}}`];
}
