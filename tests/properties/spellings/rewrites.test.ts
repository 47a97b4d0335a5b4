// Each rewrite, at each of its sites in some functions that are full of traps, must leave what they do as it was.
import { inspect } from "node:util";
import vm from "node:vm";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { createProgram } from "../../support/lint.js";
import { changesIn } from "./changes.js";
import { applyEdits, replace } from "./edits.js";
import { rewriteNames } from "./rewrites/index.js";

const samples = `
type Note = (event: unknown) => void;
const LIMIT = 2;

function branches(note: Note, n: number) {
  const label = "outer";
  for (let i = 0; i < 3; i++) {
    if (i === n) break;
    if (i !== 1) note(i);
    else note("one");
  }
  if (n < LIMIT) {
    note({ label });
    return;
  } else {
    const label = "inner";
    note(label);
  }
  note(label);
  if (n > LIMIT) return;
  if (n) note("last");
}

function closures(note: Note, n: number) {
  let count = 0;
  const { length } = [n];
  note(hoisted());
  const read = () => {
    if (count > 9) note(late);
    return count;
  };
  note([count++, read(), length]);
  count = count + 1;
  [1, 2].forEach((step) => {
    count += 1;
    note(step + count);
  });
  const late = read();
  if (n === 0) return;
  note(late);
  function hoisted() {
    return arguments.length + n;
  }
}

class Base {
  constructor(protected readonly note: Note) {}
}

class Meter extends Base {
  #total = 0;
  constructor(note: Note) {
    super(note);
    this.note("made");
  }
  private bump(by: number) {
    this.#total++;
    this.note(this.#total * by);
  }
  async run(n: number) {
    const other = { n: 7, read() { return this.n; } };
    try {
      const value = await (n === 1 ? Promise.reject(new Error("no")) : Promise.resolve(n));
      this.bump(value);
      await Promise.resolve().then(() => this.bump(other.read()));
    } catch {
      this.note("caught");
    } finally {
      this.bump(1);
    }
  }
}

async function main(note: Note) {
  for (const n of [0, 1, 2, 3, NaN]) {
    branches(note, n);
    closures(note, n);
    await new Meter(note).run(n);
  }
}
export { main };
`;

async function eventsOf(code: string): Promise<unknown[]> {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS };
  const exports: { main?: (note: (event: unknown) => void) => Promise<void> } = {};
  vm.runInNewContext(ts.transpile(code, compilerOptions), { exports, console: { debug: () => undefined } });
  const events: unknown[] = [];
  await exports.main?.((event) => events.push(inspect(event)));
  return events;
}

describe("the rewrites", async () => {
  const name = "/samples.ts";
  const program = createProgram([name], { strict: true, lib: ["lib.es2022.d.ts"], types: [] }, { [name]: samples });
  const file = program.getSourceFile(name);
  if (!file) throw new Error("The samples were not parsed.");
  const events = await eventsOf(samples);

  it("start from samples that compile and run", () => {
    expect(program.getSemanticDiagnostics(file).map(({ messageText }) => messageText)).toEqual([]);
    expect(events.length).toBeGreaterThan(50);
  });

  it.for(rewriteNames)("%s applies, and keeps the behaviour", async (rewrite) => {
    const texts = changesIn(program, file, [rewrite]).map(({ edits }) => applyEdits(samples, edits).text);
    expect(texts).not.toEqual([]);
    for (const text of texts) {
      expect(text).not.toBe(samples);
      expect(await eventsOf(text), text).toEqual(events);
    }
  });
});

it("traces copied text to its character, and new text to the code that it stands for", () => {
  const { text, originOf } = applyEdits("a; b; c;", [replace({ start: 3, end: 5 }, "{ ", { start: 3, end: 5 }, " }")]);
  expect(text).toBe("a; { b; } c;");
  expect(["{", "b", "c"].map((part) => originOf(text.indexOf(part)))).toEqual([
    { start: 3, end: 5, isCopy: false },
    { start: 3, end: 4, isCopy: true },
    { start: 6, end: 7, isCopy: true },
  ]);
});
