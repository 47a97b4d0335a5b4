import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "solid-js", name });

export const solid: Contract = {
  discipline: "linear",
  lifecycle: {
    calling: declared("createSignal"),
    foreverIn: declared("createRoot"),
    callbacks: [
      { call: declared("onMount"), runs: "once" },
      { call: declared("createEffect", "createRenderEffect", "createComputed"), runs: "repeatedly" },
      { call: declared("createMemo"), runs: "repeatedly", result: "state" },
      { call: declared("onCleanup"), runs: "atCleanup" },
    ],
    states: declared("createSignal"),
  },
};
