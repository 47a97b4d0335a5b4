/** The owners that outlive a call, such as instances and effects. Each must release what it holds when it ends. */
import type { Specifier } from "./format.js";

/** An owner is set up by its own code: a class by its fields and its constructor, and an effect by its callback. */
export interface Lifecycle {
  /** A contract's `effectsRunBy` says which callbacks are effects. */
  readonly owner: "class" | "effect";
  /** The first of these that finds any code ends the owner. If none does, it still ends. */
  readonly tearDown: readonly HookPattern[];
  /** State that outlives a hook. */
  readonly slots: readonly SlotPattern[];
}

/** The function that the set-up returns, or the public methods with such a name that need no argument. */
export type HookPattern = "returned" | { readonly member: RegExp };

/** The fields of `this`, or a property of what a call gives. */
export type SlotPattern = "fields" | { readonly resultOf: Specifier; readonly property: string };

export const lifecycles: readonly Lifecycle[] = [
  {
    owner: "class",
    // A class that has a `destroy` may only pause in its `stop`.
    tearDown: [
      {
        member:
          /^(?:dispose|destroy|\[Symbol\.(?:asyncD|d)ispose\]|componentWillUnmount|disconnectedCallback|(?:ngOn|onModule)Destroy)$/,
      },
      { member: /^(?:close|shut[dD]own|terminate|tear[dD]own)$/ },
      { member: /^(?:stop|disconnect|release|clean[uU]p)$/ },
    ],
    slots: ["fields"],
  },
  {
    owner: "effect",
    tearDown: ["returned"],
    slots: [{ resultOf: { from: "package", package: "react", name: "useRef" }, property: "current" }],
  },
];

/** A class whose decorator has this option, with one of these values, has one instance that never ends. */
export const rootServices = { option: "providedIn", values: ["root", "platform"] as readonly unknown[] } as const;
