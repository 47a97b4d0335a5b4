// A stand-in for the manual's examples. tests/libraries has the fixture for the real vue.
export function onMounted(hook: () => unknown): void;
export function onUnmounted(hook: () => unknown): void;
export function onBeforeUnmount(hook: () => unknown): void;
