// A stand-in for the manual's examples. tests/libraries has the fixture for the real solid-js.
export function onMount(hook: () => void): void;
export function onCleanup(hook: () => unknown): void;
