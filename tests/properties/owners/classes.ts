// Classes that keep values in fields, and fill and empty those from methods and callbacks.
import type { Dice } from "../dice.js";
import { type Block, code } from "../syntax.js";
import { type Case, type Evidence, type Family, isNeverReleased } from "./family.js";
import { type Sort, lines, sorts } from "./locals.js";

const fields = ["first", "second"];
const methods = ["start", "refresh"];
const ends = ["dispose", "destroy", "close", "stop"];

/** The statements that work on one field, on the one key of a Map, or on one listener. */
interface Slot {
  readonly declarations: () => Block;
  /** A test of whether it is filled. */
  readonly test?: string;
  readonly store: () => Block;
  readonly release: () => Block;
  readonly forget: () => Block;
}

class ClassWriter {
  private readonly slots: Slot[];
  private readonly helpers: Block[] = [];
  private readonly hasFlag: boolean;
  /** A private member's name, as declared and as used. */
  private readonly hidden: (name: string) => readonly [declared: string, used: string];
  /** These keep a class small enough to try every order of its callbacks. */
  private callbacksLeft = 2;
  private helpersLeft = 3;

  constructor(private readonly dice: Dice) {
    this.hasFlag = dice.chance(20);
    this.hidden = dice.chance(50)
      ? (name) => [`private ${name}`, `this.${name}`]
      : (name) => [`#${name}`, `this.#${name}`];
    this.slots = fields.slice(0, dice.between(1, 2)).map((name, index) => {
      const sort = dice.oneOf([sorts.interval, sorts.interval, sorts.timeout, sorts.inferred, sorts.marked]);
      return dice.weighted(
        [5, () => this.field(name, sort)],
        [index === 0 ? 2 : 0, () => this.map(sort)],
        [2, () => this.listener(name)],
      );
    });
  }

  write(): Block {
    const { dice, slots } = this;
    const setUp = slots.flatMap((slot) =>
      dice.weighted<Block>([2, () => []], [2, slot.store], [2, () => this.callback(() => this.open(slot))]),
    );
    const publics = methods
      .slice(0, dice.between(1, 2))
      .map(
        (name, index) => code`${name}() {${index === 0 ? slots.flatMap((slot) => this.open(slot)) : this.action()}}`,
      );
    const guard = dice.weighted<Block>(
      [8, () => []],
      [this.hasFlag ? 8 : 0, () => lines("if (!this.isOn) return;", "this.isOn = false;")],
      [1, () => lines("if (coin()) return;", "work();")],
    );
    const ending = [...guard, ...slots.flatMap((slot) => (dice.slips() ? [] : this.close(slot)))];
    const members = [
      ...slots.flatMap((slot) => slot.declarations()),
      ...(this.hasFlag ? lines("private isOn = false;") : []),
      code`constructor() {${setUp}}`,
      ...publics,
      ...this.helpers.flat(),
      code`${dice.oneOf(ends)}() {${ending}}`,
    ];
    return [code`export class Subject {${members}}`];
  }

  private field(name: string, sort: Sort): Slot {
    const { dice } = this;
    const [declared, field] = this.hidden(name);
    const store = (): Block => {
      const local = dice.freshName("value");
      return dice.weighted<Block>(
        [5, () => lines(`${field} = ${sort.creation()};`)],
        [1, () => lines(`const ${local} = ${sort.creation()}; ${field} = ${local};`)],
        [1, () => lines(`${field} ??= ${sort.creation()};`)],
        [
          sort.type === "number" && this.callbacksLeft > 0 ? 2 : 0,
          () => {
            this.callbacksLeft--;
            // The callback's body must stay a block, so that it can shrink.
            const [before = "", after = ""] = sort.creation("|").split("|");
            return [code`${field} = ${before}() => {${this.action()}}${after};`];
          },
        ],
      );
    };
    const release = (): Block => {
      const local = dice.freshName("old");
      return dice.chance(80)
        ? lines(sort.release(field, "?."))
        : lines(`const ${local} = ${field};`, sort.release(local, "?."));
    };
    return {
      declarations: () => lines(`${declared}: ${sort.type} | undefined;`),
      test: field,
      store,
      release,
      forget: () => lines(`${field} = undefined;`),
    };
  }

  /** The rules do not tell one key from another, so there is one. */
  private map({ type, creation, release }: Sort): Slot {
    const { dice } = this;
    const [declared, map] = this.hidden("entries");
    const releases = [
      `for (const entry of ${map}.values()) ${release("entry", ".")}`,
      `${map}.forEach((entry) => { ${release("entry", ".")} });`,
      release(`${map}.get("key")`, "?."),
    ];
    return {
      declarations: () => lines(`${declared} = new Map<string, ${type}>();`),
      test: `${map}.has("key")`,
      store: () => lines(`${map}.set("key", ${creation()});`),
      release: () => lines(dice.oneOf(releases)),
      forget: () => lines(dice.oneOf([`${map}.clear();`, `${map}.delete("key");`])),
    };
  }

  private listener(name: string): Slot {
    const [declared, handler] = this.hidden(`${name}Handler`);
    const given = this.dice.chance(15) ? `${handler}.bind(this)` : handler;
    return {
      declarations: () => [code`${declared} = () => {${this.dice.chance(40) ? this.action() : lines("work();")}};`],
      store: () => lines(`window.addEventListener("${name}Event", ${given});`),
      release: () => lines(`window.removeEventListener("${name}Event", ${given});`),
      forget: () => [],
    };
  }

  private action(): Block {
    const { dice } = this;
    const slot = dice.oneOf(this.slots);
    return dice.weighted<Block>(
      [3, () => this.open(slot)],
      [4, () => this.close(slot)],
      [1, slot.forget],
      [1, () => [code`for (const item of list()) {${this.open(slot)}}`]],
      [1, () => this.callback(() => this.action())],
    );
  }

  private open(slot: Slot): Block {
    const { test, store, release } = slot;
    const guards = test === undefined ? 0 : 2;
    return this.perhapsInHelper(() =>
      this.dice.weighted<Block>(
        [3, store],
        [2, () => [...release(), ...store()]],
        [guards, () => [code`if (!${test ?? ""}) {${store()}}`]],
        [guards, () => [...lines(`if (${test ?? ""}) return;`), ...store()]],
        [this.hasFlag ? 8 : 0, () => [...lines("if (this.isOn) return;", "this.isOn = true;"), ...store()]],
      ),
    );
  }

  private close({ test, release, forget }: Slot): Block {
    const { dice } = this;
    const body = [...(dice.slips() ? [] : release()), ...(dice.chance(75) ? forget() : [])];
    return this.perhapsInHelper(() =>
      dice.weighted<Block>(
        [4, () => body],
        [test === undefined ? 0 : 2, () => [code`if (${test ?? ""}) {${body}}`]],
        [test === undefined ? 0 : 1, () => [...lines(`if (!${test ?? ""}) return;`), ...body]],
        [this.hasFlag ? 2 : 0, () => [code`if (this.isOn) {${[...body, ...lines("this.isOn = false;")]}}`]],
      ),
    );
  }

  private perhapsInHelper(build: () => Block): Block {
    if (this.helpersLeft === 0 || this.dice.chance(70)) return build();
    this.helpersLeft--;
    const [declared, used] = this.hidden(this.dice.freshName("helper"));
    this.helpers.push([code`${declared}() {${build()}}`]);
    return lines(`${used}();`);
  }

  private callback(build: () => Block): Block {
    if (this.callbacksLeft === 0) return [];
    this.callbacksLeft--;
    const body = build();
    return [
      this.dice.oneOf([
        code`document.addEventListener("click", () => {${body}});`,
        code`setInterval(() => {${body}}, 10);`,
        code`setTimeout(() => {${body}}, 10);`,
      ]),
    ];
  }
}

function isEmptiedByUser({ run, value: { displaced } }: Case): boolean {
  return displaced !== undefined && !displaced.by && /method|tearDown/.test(run.phaseAt(displaced) ?? "");
}

/** Its own store has run again, and the user has called nothing since the first time. */
function isOverwrittenUnasked({ run, value: { line, made, displaced } }: Case): boolean {
  const turns = run.turns.slice(made.turn + 1, (displaced?.turn ?? 0) + 1);
  return displaced?.by?.line === line && turns.every(({ phase }) => phase === "callback");
}

/**
 * The promise is for a slot that the class releases from in some run, or that holds a marked type. A value there must
 * be reported if the end method leaves it, if a user's call empties the slot, or if one loop or one callback that
 * repeats overwrites it in a field. A listener must be reported if it is left, unless the end method is `stop`, or the
 * call that adds it may remove it; and always if its removal is given a new `bind`. So must an interval or a listener that the constructor
 * starts and nothing can end, unless the end method is `stop`.
 *
 * Nothing is promised for a slot that a callback releases or forgets, nor in a class where a test of its other state
 * can skip a statement. Nor is it for what an end method leaves after a test, or that may give `this` to `bind`.
 */
function promises({ source, cases }: Evidence): (loss: Case) => boolean {
  const slotsWhere = (holds: (own: Case) => boolean) => new Set(cases.filter(holds).map(({ value }) => value.slot));
  const owning = slotsWhere(({ value }) => value.released !== undefined || value.kind === "marked");
  const leftToCallbacks = slotsWhere(({ run, value: { released, displaced } }) =>
    [released, displaced?.by ? undefined : displaced].some((moment) => moment && run.phaseAt(moment) === "callback"),
  );
  const paired = slotsWhere(({ value }) => value.released?.turn === value.made.turn);
  const namesBy = (pattern: RegExp) => [...source.matchAll(pattern)].map(([, name]) => name);
  const tested = namesBy(/if \(!?this\.#?(\w+)(?:.* return;|(?<=isOn))/g);
  const bound = namesBy(/removeEventListener\("(\w+)".*bind/g);

  return (loss) => {
    const { run, value } = loss;
    const { kind, slot, line, made, displaced } = value;
    if (bound.includes(slot)) return true;
    const isNeverKept = /^\s*(setInterval\(|document\.)/.test(source.split("\n")[line - 1] ?? "");
    const hasEnded = run.turns.some(({ phase, name }) => phase === "tearDown" && name !== "stop()");
    if (isNeverKept) return hasEnded && run.phaseAt(made) === "setUp";
    if (slot === undefined || !owning.has(slot) || leftToCallbacks.has(slot)) return false;
    if (tested.some((name) => name !== slot)) return false;
    if (!displaced) {
      const end = run.turns.find(({ phase }) => phase === "tearDown");
      if (!end || bound.length > 0 || run.choices.some((own) => run.phaseAt(own) === "tearDown")) return false;
      return kind !== "listener" || (end.name !== "stop()" && !paired.has(slot));
    }
    if (!displaced.by) return isEmptiedByUser(loss);
    const [one, other] = [made, displaced].map(({ turn }) => run.turns[turn]);
    const isRepeat = one === other || (one?.caller !== undefined && one.caller === other?.caller);
    return slot !== "entries" && displaced.by.line === line && isRepeat && isOverwrittenUnasked(loss);
  };
}

type Instance = Record<string, (() => void) | undefined>;

export const classes: Family = {
  name: "classes",
  write: (dice) => new ClassWriter(dice).write(),
  drive(run, subject, length) {
    const Subject = subject as new () => Instance;
    for (const field of fields) run.watchSlot(Subject.prototype as object, field);
    const instance = run.turn({ phase: "setUp", name: "new" }, () => new Subject());
    const among = (names: readonly string[]) =>
      names.filter((name) => name in instance).map((name) => [name, () => instance[name]?.()] as const);
    run.live(length, among(methods));
    for (const [name, call] of among(ends)) run.turn({ phase: "tearDown", name: `${name}()` }, call);
  },
  meanings: {
    fieldNeverConsumed: isNeverReleased,
    listenerNeverRemoved: isNeverReleased,
    fieldLeftByRelease: ({ value }) => !value.displaced,
    outlivesItsOwner: ({ value }) => !value.displaced,
    fieldEmptied: isEmptiedByUser,
    fieldOverwritten: isOverwrittenUnasked,
    // A listener that one method adds and removes is a pair, as in any function.
    dropped: ({ value }) => value.kind === "listener",
    overwritten: ({ value }) => value.displaced?.turn === value.made.turn,
  },
  promises,
  usualIds: [
    "fieldNeverConsumed",
    "listenerNeverRemoved",
    "fieldLeftByRelease",
    "fieldEmptied",
    "fieldOverwritten",
    "outlivesItsOwner",
  ],
};
