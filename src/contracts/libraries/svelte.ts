import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "svelte", name });

export const svelte: Contract = {
  discipline: "linear",
  lifecycle: {
    calling: declared("getContext"),
    ticks: declared("tick"),
    callbacks: [
      { call: declared("onMount"), runs: "once", result: "cleanup" },
      { call: declared("$effect", "$effect.pre"), runs: "repeatedly", result: "cleanup" },
      { call: declared("onDestroy"), runs: "atEnd" },
    ],
  },
};
