// Functions with bodies that a generated function may call. Each is correct in itself, under every option.

const sources = [
  "/** @borrows channel */\nfunction lendBorrowed(channel: Channel) { channel.send(); }",
  "function lendPlain(handle: Handle) { handle.send(); }",
  "function lendThrough(handle: Handle) { lendPlain(handle); }",
  "function lendThenThrow(handle: Handle, fails: boolean) { handle.send(); if (fails) throw new Error(); }",

  "function closeMoved(channel: Channel) { try { channel.send(); } finally { channel.close(); } }",
  "function closePlain(handle: Handle) { handle.close(); }",
  "function closeThrough(handle: Handle) { closePlain(handle); }",
  "function closeEitherWay(handle: Handle, isFinal: boolean) { if (isFinal) handle.finish(); else handle.close(); }",
  "function sendAndClose(handle: Handle) { handle.send(); handle.close(); }",
  "function closeThenThrow(handle: Handle, fails: boolean) { handle.close(); if (fails) throw new Error(); }",
  "function closeAndThrow(handle: Handle, fails: boolean) { if (fails) { handle.close(); throw new Error(); } }",

  "function openWrapped(): Channel { return openChannel(); }",
  "function passMoved(channel: Channel): Channel { return channel; }",
  "function passBack<T extends Handle>(handle: T): T { return handle; }",
  "function sendAndPassBack<T extends Handle>(handle: T): T { handle.send(); return handle; }",

  "async function sendFirst(handle: Handle) { handle.send(); await pause(); }",
  "async function sendLater(handle: Handle) { await pause(); handle.send(); }",
  "async function sendLaterThrough(handle: Handle) { await sendLater(handle); }",
  "/** @borrows channel */\nasync function sendLaterBorrowed(channel: Channel) { await pause(); channel.send(); }",
  "async function flushTwice(handle: Handle) { await handle.flush(); await handle.flush(); }",

  "async function takeLater(channel: Channel) { try { await channel.flush(); } finally { channel.close(); } }",
  "async function closeLater(handle: Handle) { try { await handle.flush(); } finally { handle.close(); } }",
  "async function closeOnSuccess(handle: Handle) { await handle.flush(); handle.close(); }",
  "async function closeAndReject(handle: Handle) { try { await handle.flush(); } catch (error) { handle.close(); throw error; } }",

  "async function doNothing() {}",
  "async function pauseQuietly() { try { await pause(); } catch {} }",

  "function passOn(handle: Handle) { archive(handle); }",
  "function widen(handle: Handle): unknown { return handle; }",
  "function closeIf(handle: Handle, isDue: boolean) { if (isDue) handle.close(); }",
];

const helpers = new Map(sources.map((source) => [/function (\w+)/.exec(source)?.[1] ?? "", source]));
const helperName = new RegExp(`\\b(${[...helpers.keys()].join("|")})\\b`, "g");

export function callsHelper(source: string): boolean {
  return source.search(helperName) >= 0;
}

/** Appends the helpers that `source` needs. `suffix` keeps them apart from those of other functions in the file. */
export function withHelpers(source: string, suffix = ""): string {
  const texts = new Set([source]);
  for (const text of texts) {
    for (const [name] of text.matchAll(helperName)) {
      texts.add(helpers.get(name) ?? "");
    }
  }
  return [...texts].join("\n").replace(helperName, (name) => name + suffix);
}
