// Functions with inferred values and listener pairs, under conditions, loops and awaits.
import type { Dice } from "../dice.js";
import { type Block, code } from "../syntax.js";
import { type Case, type Evidence, type Family, isNeverReleased } from "./family.js";
import { type Local, constant, lines, listener, optional, sorts } from "./locals.js";
import type { Run } from "./world.js";

/** What a jump from here has to release first. */
interface Scope {
  readonly owed: readonly Local[];
  /** Those of them that were made in the innermost loop, if there is one. */
  readonly inLoop?: readonly Local[];
}

class FunctionWriter {
  private compoundsLeft = 4;

  constructor(private readonly dice: Dice) {}

  write(): Block {
    const body = this.dice.chance(15) ? this.loop({ owed: [] }, (inner) => this.life(inner)) : this.life({ owed: [] });
    return [code`export async function Subject(flag: boolean) {${body}}`];
  }

  /** One value, from its start to its release. */
  private life(outer: Scope): Block {
    const { dice } = this;
    const local = this.local();
    const { start, release } = local;
    const scope = { owed: [...outer.owed, local], ...(outer.inLoop && { inLoop: [...outer.inLoop, local] }) };
    const isOver = dice.freshName("isOver");
    const rest = dice.weighted<Block>(
      [4, () => [...this.fillers(scope), ...this.ending(local)]],
      [3, () => [code`try {${this.fillers(outer)}} finally {${this.ending(local)}}`]],
      [1, () => [code`try {${this.fillers(scope)}} catch {${this.exit(scope)}}`, ...release]],
      [1, () => [code`try {${[...this.fillers(scope), ...release]}} catch {${lines("console.log();")}}`]],
      [
        1,
        () => [
          ...lines(`let ${isOver} = false;`),
          code`if (${this.condition()}) {${[...lines("work();", `${isOver} = true;`), ...release]}}`,
          code`if (!${isOver}) {${this.ending(local)}}`,
        ],
      ],
    );
    return [...start, ...rest];
  }

  private local(): Local {
    const { dice } = this;
    const sort = dice.oneOf([sorts.inferred, sorts.awaited, sorts.interval, sorts.subscription]);
    return dice.weighted(
      [4, () => constant(dice, sort)],
      [1, () => optional(dice, sort, this.condition())],
      [3, () => listener(dice)],
      [
        1,
        () => {
          const name = dice.freshName("value");
          const release = lines(sort.release(name, "."));
          const renewal = [...(dice.chance(70) ? release : []), ...lines(`${name} = ${sort.creation()};`)];
          const head = dice.oneOf(["for (const item of list())", "if (coin())"]);
          return { start: [...lines(`let ${name} = ${sort.creation()};`), code`${head} {${renewal}}`], release };
        },
      ],
    );
  }

  private ending({ release }: Local): Block {
    const withWork = [...lines("work();"), ...release];
    return this.dice.weighted<Block>(
      [6, () => release],
      [1, () => [code`if (${this.condition()}) {${release}}`]],
      [1, () => [code`if (${this.condition()}) {${withWork}}`]],
      [1, () => [code`if (${this.condition()}) {${withWork}} else {${release}}`]],
    );
  }

  private fillers(scope: Scope): Block {
    return Array.from({ length: this.dice.between(1, 2) }, () => this.filler(scope)).flat();
  }

  private filler(scope: Scope): Block {
    const compound = (weight: number, build: () => Block) =>
      [this.compoundsLeft > 0 ? weight : 0, () => (this.compoundsLeft--, build())] as const;
    return this.dice.weighted<Block>(
      [3, () => scope.owed.at(-1)?.use ?? lines("work();")],
      [2, () => lines("work();")],
      [1, () => lines("console.log();")],
      [2, () => lines("await pause();")],
      compound(3, () => [code`if (${this.condition()}) {${this.exit(scope)}}`]),
      compound(1, () => [code`if (${this.condition()}) {${this.fillers(scope)}}`]),
      compound(1, () => this.loop(scope, (inner) => this.fillers(inner))),
      compound(2, () => this.life(scope)),
    );
  }

  private loop({ owed }: Scope, body: (scope: Scope) => Block): Block {
    return [code`for (const item of list()) {${body({ owed, inLoop: [] })}}`];
  }

  private exit({ owed, inLoop }: Scope): Block {
    const jump = this.dice.oneOf([
      "return;",
      "return;",
      "throw new Error();",
      ...(inLoop ? ["break;", "continue;"] : []),
    ]);
    const left = inLoop && /break|continue/.test(jump) ? inLoop : owed;
    return [...left.flatMap(({ release }) => (this.dice.chance(30) ? [] : release)), ...lines(jump)];
  }

  private condition(): string {
    return this.dice.oneOf(["coin()", "coin()", "!coin()", "flag", "!flag"]);
  }
}

/**
 * The promise is for a value that the function shows intent for: some run releases it and returns, with no failure. A
 * run that loses it parts from the last of those at some choice. That is a leak if the choice is that an `await`
 * rejects, or if it is a test that skips work as well. Nothing is promised where it is the number of a loop's rounds,
 * a call that throws, or the input, nor where the run makes another test afterwards, which may be a choice to keep it.
 */
function promises({ cases }: Evidence): (loss: Case) => boolean {
  const keyAt = ({ run, value }: Case, choice: number): string =>
    [run.values.indexOf(value), ...run.choices.slice(0, choice).map(({ option }) => option)].join();

  // For each choice from which the value can still be released, the lines of the work that goes with that.
  const chances = new Map<string, number[]>();
  for (const intended of cases) {
    const { run, value } = intended;
    const { made, released } = value;
    if (!released || run.ending !== "return" || run.failures.length > 0) continue;
    const next = run.choices.findIndex(({ kind }, index) => index >= released.choice && /test|loop/.test(kind));
    for (let choice = made.choice; choice < released.choice; choice++) {
      const key = keyAt(intended, choice);
      chances.set(key, [...(chances.get(key) ?? []), ...workBetween(run, choice, next < 0 ? Infinity : next)]);
    }
  }
  return (loss) => {
    const { run } = loss;
    const last = run.choices.findLastIndex((_, choice) => chances.has(keyAt(loss, choice)));
    const kind = run.choices[last]?.kind;
    if (run.choices.slice(last + 1).some((later) => later.kind === "test")) return false;
    if (kind === "await") return run.failures.length === 1;
    const done = workBetween(run, last, Infinity);
    const skipsWork = chances.get(keyAt(loss, last))?.some((line) => !done.includes(line)) === true;
    return kind === "test" && run.failures.length === 0 && skipsWork;
  };
}

function workBetween({ works }: Run, first: number, last: number): number[] {
  return works.filter(({ choice }) => choice > first && choice <= last).map(({ line }) => line);
}

export const functions: Family = {
  name: "functions",
  write: (dice) => new FunctionWriter(dice).write(),
  drive(run, subject) {
    run.turn({ phase: "setUp", name: "the call" }, () => {
      (subject as (flag: boolean) => void)(run.choose("input", 2) === 1);
    });
  },
  meanings: {
    dropped: ({ run }) => run.ending === "return" || run.ending === "throw",
    droppedByException: ({ run }) => run.failures.length > 0 && run.ending !== "call",
    overwritten: ({ run, value }) =>
      run.values.slice(run.values.indexOf(value) + 1).some(({ kind }) => kind === value.kind),
    listenerNeverRemoved: isNeverReleased,
  },
  promises,
  usualIds: ["dropped", "droppedByException", "overwritten"],
};
