// A stand-in for the manual's examples. tests/libraries has the fixture for the real svelte.
export function onMount(hook: () => unknown): void;
