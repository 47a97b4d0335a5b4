import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({
  from: "package",
  package: ["vue", "@vue/runtime-core", "@vue/reactivity"],
  name,
});

const fromVueUse = (...name: string[]): Specifier => ({ from: "package", package: "@vueuse/shared", name });

export const vue: Contract = {
  discipline: "linear",
  lifecycle: {
    calling: declared("reactive", "shallowReactive", "inject"),
    files: [".vue"],
    foreverIn: [{ from: "package", package: "pinia", name: "defineStore" }, fromVueUse("createGlobalState")],
    ticks: declared("nextTick"),
    callbacks: [
      { call: [declared("onBeforeMount", "onMounted"), fromVueUse("tryOnBeforeMount", "tryOnMounted")], runs: "once" },
      { call: declared("watch"), runs: "repeatedly", argument: 1, cleanupParameter: 2 },
      { call: declared("watchEffect", "watchPostEffect", "watchSyncEffect"), runs: "repeatedly", cleanupParameter: 0 },
      { call: declared("computed"), runs: "repeatedly", result: "state" },
      { call: declared("onWatcherCleanup"), runs: "atCleanup" },
      {
        call: [
          declared("onBeforeUnmount", "onUnmounted", "onScopeDispose"),
          fromVueUse("tryOnBeforeUnmount", "tryOnUnmounted", "tryOnScopeDispose"),
        ],
        runs: "atEnd",
      },
    ],
    refs: [{ call: declared("ref", "shallowRef", "useTemplateRef"), property: "value" }],
  },
};
