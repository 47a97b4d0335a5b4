/** A contract of the user's own can describe a framework, with the keys that the built-in ones use. */
import type { Linter } from "eslint";
import { expect, it } from "vitest";
import { plugin } from "../../rules/plugin.js";
import type { Contracts, Lifecycle, Specifier } from "../../src/contracts/format.js";
import { expected, lintCode, reported } from "../support/lint.js";

const own = (...name: string[]): Specifier => ({ from: "file", name });

function reportsOn(code: string, contracts: Contracts) {
  const settings: Linter.Config = { settings: { linearity: { contracts } } };
  return reported(lintCode(`${code}\ndeclare function tick(): void;`, [plugin.configs.recommended, settings]));
}

const cases: [string, Lifecycle, string][] = [
  [
    "a class by its base, with the methods that set it up and end it",
    { extending: own("Scene"), setUpBy: ["enter"], endedBy: ["leave"] },
    `declare class Scene {}
    export class Title extends Scene {
      enter() {
        window.addEventListener("keyup", tick); // expect: must-consume
      }
    }
    export class Level {
      enter() {
        window.addEventListener("keyup", tick);
        window.addEventListener("keydown", tick); // expect: must-consume
      }
      leave() {
        window.removeEventListener("keyup", tick);
      }
    }`,
  ],
  [
    "a class by its decorator, with what it is injected and what ends with it",
    { decoratedBy: own("Widget"), injectedBy: own("service"), ownTypes: own("Host") },
    `declare function Widget(): (target: unknown, context: ClassDecoratorContext) => void;
    declare function service(name: string): EventTarget;
    interface Host extends EventTarget { readonly tag: string }
    @Widget()
    export class Badge {
      constructor(host: Host) {
        host.addEventListener("click", tick);
        service("cart").addEventListener("change", tick); // expect: must-consume
      }
    }`,
  ],
  [
    "a function by its callbacks",
    {
      callbacks: [
        { call: own("whenShown"), runs: "once" },
        { call: own("whenChanged"), runs: "repeatedly", argument: 1, cleanupParameter: 0 },
        { call: own("whenGone"), runs: "atEnd" },
      ],
    },
    `declare function whenShown(run: () => void): void;
    declare function whenChanged(key: string, run: (undo: (step: () => void) => void) => void): void;
    declare function whenGone(run: () => void): void;
    export function banner() {
      whenShown(() => {
        window.addEventListener("blur", tick);
        window.addEventListener("focus", tick); // expect: must-consume
      });
      whenChanged("period", (undo) => {
        const ticker = setInterval(tick, 10);
        undo(() => clearInterval(ticker));
        setInterval(tick, 20); // expect: must-consume
      });
      whenGone(() => window.removeEventListener("blur", tick));
    }`,
  ],
  [
    "a function by what it calls, with its refs, unless it lasts for ever",
    { calling: own("state"), refs: [{ call: own("cell"), property: "content" }], foreverIn: own("singleton") },
    `declare function state(): void;
    declare function cell<T>(): { content?: T };
    declare function singleton(make: () => void): void;
    export function clock() {
      state();
      const worker = cell<Worker>();
      worker.content = new Worker("clock.js"); // expect: must-consume
    }
    export function share() {
      singleton(() => {
        state();
        setInterval(tick, 10);
      });
    }`,
  ],
];

it.each(cases)("knows %s", (_, lifecycle, code) => {
  expect(reportsOn(code, {})).toEqual([]);
  expect(reportsOn(code, { framework: { discipline: "linear", lifecycle } })).toEqual(expected(code));
});

it("switches a built-in framework off by its name", () => {
  const code = `export class Clock extends HTMLElement {
      connectedCallback() {
        setInterval(tick, 10); // expect: must-consume
      }
    }`;
  expect(reportsOn(code, {})).toEqual(expected(code));
  expect(reportsOn(code, { "custom-elements": false })).toEqual([]);
});
