// Effects that start things, may return early, and end them in a cleanup function.
import type { Dice } from "../dice.js";
import { type Block, code } from "../syntax.js";
import { type Case, type Evidence, type Family, isNeverReleased } from "./family.js";
import { type Local, constant, lines, listener, optional, sorts } from "./locals.js";

class EffectWriter {
  private readonly refs: string[] = [];

  constructor(private readonly dice: Dice) {}

  write(): Block {
    const { dice } = this;
    const started: Local[] = [];
    const body = Array.from({ length: dice.between(1, 3) }, () => {
      const exit = dice.chance(30) ? [code`if (${this.condition()}) {${this.earlyExit(started)}}`] : [];
      const local = this.local();
      started.push(local);
      return [...exit, ...local.start];
    }).flat();
    const effect = [...body, ...(dice.slips() ? [] : this.cleanup(started))];
    const call = dice.chance(85)
      ? [code`useEffect(() => {${effect}}, [flag]);`]
      : [code`const effect = () => {${effect}};`, ...lines("useEffect(effect, [flag]);")];
    return [code`export function Subject(flag: boolean) {${[...lines(...this.refs), ...call]}}`];
  }

  private local(): Local {
    const { dice } = this;
    const { interval, timeout, inferred, marked, subscription, releaser } = sorts;
    const sort = dice.oneOf([interval, interval, timeout, inferred, marked, subscription, releaser]);
    const [name, helper] = [dice.freshName("value"), dice.freshName("helper")];
    const variable = `let ${name}: ${sort.type} | undefined;`;
    const release = lines(sort.release(name, "?."));
    return dice.weighted<Local>(
      [6, () => constant(dice, sort)],
      [2, () => optional(dice, sort, this.condition())],
      [5, () => listener(dice, dice.chance(10) ? ", { once: true }" : "")],
      [
        1,
        () => ({
          start: [
            ...lines(`const ${name} = new AbortController();`),
            ...listener(dice, `, { signal: ${name}.signal }`).start,
          ],
          release: lines(`${name}.abort();`),
        }),
      ],
      [
        2,
        () => {
          this.refs.push(`const ${name} = useRef<${sort.type} | undefined>(undefined);`);
          return {
            start: lines(`${name}.current = ${sort.creation()};`),
            release: lines(sort.release(`${name}.current`, "?.")),
          };
        },
      ],
      [
        2,
        () => {
          const store = lines(`${name} = ${sort.creation()};`);
          const calls = lines(dice.oneOf([`${helper}();`, `${helper}();`, `setTimeout(${helper}, 10);`]));
          return { start: [...lines(variable), code`function ${helper}() {${store}}`, ...calls], release };
        },
      ],
      [
        1,
        () => {
          const ending = `clearInterval(${name});`;
          const creation = interval.creation(`() => { if (coin()) ${ending} }`);
          return { start: lines(`const ${name} = ${creation};`), release: lines(ending) };
        },
      ],
    );
  }

  private earlyExit(started: readonly Local[]): Block {
    return this.dice.weighted<Block>(
      [1, () => lines("return;")],
      [1, () => [...this.releases(started), ...lines("return;")]],
      [2, () => this.cleanup(started)],
    );
  }

  private cleanup(started: readonly Local[]): Block {
    const { dice } = this;
    const name = dice.freshName("last");
    const body = dice.chance(10) ? [code`if (coin()) {${this.releases(started)}}`] : this.releases(started);
    return dice.weighted<Block>(
      [4, () => [code`return () => {${body}};`]],
      [1, () => [code`const ${name} = () => {${body}};`, ...lines(`return ${name};`)]],
      [1, () => [code`function ${name}() {${body}}`, ...lines(`return ${name};`)]],
      [1, () => [code`const ${name} = () => {${body}};`, ...lines(`return () => ${name}();`)]],
    );
  }

  private releases(started: readonly Local[]): Block {
    return started.flatMap(({ release }) => (this.dice.slips() ? [] : release));
  }

  private condition(): string {
    return this.dice.oneOf(["coin()", "flag", "!flag"]);
  }
}

/**
 * The promise is for what the effect's callback starts itself: an interval, a subscription, a marked value, a listener
 * with no `signal` or `once`. For anything else, and for whatever is in a ref, some run's cleanup must release it.
 * Nothing is promised for a run whose cleanup makes a test.
 */
function promises({ cases }: Evidence): (loss: Case) => boolean {
  const cleanedUp = cases.filter(({ run, value }) => value.released && run.phaseAt(value.released) === "tearDown");
  const cleanedUpLines = new Set(cleanedUp.map(({ value }) => value.line));
  return ({ run, value: { kind, line, made, slot } }) =>
    run.phaseAt(made) === "setUp" &&
    kind !== "limitedListener" &&
    ((kind !== "timeout" && kind !== "inferred" && slot !== "current") || cleanedUpLines.has(line)) &&
    !run.choices.some((choice) => run.phaseAt(choice) === "tearDown");
}

type Effect = () => (() => void) | undefined;

export const effects: Family = {
  name: "effects",
  write: (dice) => new EffectWriter(dice).write(),
  drive(run, subject, length) {
    const effect = (subject as (flag: boolean) => Effect | undefined)(run.choose("input", 2) === 1);
    const cleanup = effect && run.turn({ phase: "setUp", name: "the effect" }, effect);
    // Its callbacks do little, so fewer turns are enough.
    run.live(length - 2);
    if (cleanup) run.turn({ phase: "tearDown", name: "the cleanup" }, cleanup);
  },
  meanings: {
    outlivesEffect: () => true,
    // What the callback may release itself is checked as in any function.
    dropped: ({ run, value }) => run.phaseAt(value.made) === "setUp",
    listenerNeverRemoved: isNeverReleased,
  },
  promises,
  usualIds: ["outlivesEffect"],
};
