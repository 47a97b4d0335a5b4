/** Resources that run until they are ended. Only an owner must end them. */
import type { Contract, Specifier } from "./format.js";
import { lib, node } from "./standard-library.js";

/** A resource of the platform, such as an interval. A plain function may leave it running on purpose. */
export interface LongLived {
  readonly creator: RegExp;
  readonly name: string;
  readonly contract: Contract;
  /** It runs its callback one time, and is then over. */
  readonly firesOnce?: boolean;
  /** Its callback is given the value itself in this parameter, and may end it. */
  readonly selfParameter?: number;
  /** It is of use for what the code does with it, and not only for running its callback. */
  readonly isService?: boolean;
  /** How to end it, where that is more than one call. */
  readonly advice?: string;
}

export const endedBy = (...member: string[]): Contract => ({
  discipline: "linear",
  consumedBy: [{ member, repeatable: true }],
});

const clearedBy = (...name: string[]): Contract => ({
  discipline: "linear",
  consumedBy: [{ passedTo: [lib(...name), node(...name)], repeatable: true }],
});

export const longLivedResources: readonly LongLived[] = [
  { creator: /^setInterval$/, name: "interval", contract: clearedBy("clearInterval", "clearTimeout") },
  { creator: /^setTimeout$/, name: "timeout", contract: clearedBy("clearTimeout", "clearInterval"), firesOnce: true },
  { creator: /^requestAnimationFrame$/, name: "frame", contract: clearedBy("cancelAnimationFrame"), firesOnce: true },
  {
    creator: /^(?:Resize|Mutation|Intersection|Performance|Reporting)Observer$/,
    name: "observer",
    contract: { ...endedBy("disconnect", "unobserve"), owedAfter: ["observe"] },
    selfParameter: 1,
  },
  {
    creator: /^(?:WebSocket|EventSource|BroadcastChannel)$/,
    name: "connection",
    contract: endedBy("close"),
    isService: true,
  },
  { creator: /^Worker$/, name: "worker", contract: endedBy("terminate"), isService: true },
  { creator: /^AudioContext$/, name: "audio context", contract: endedBy("close"), isService: true },
  {
    creator: /^get(?:User|Display)Media$/,
    name: "media stream",
    // Its tracks are stopped one by one, so asking for them is taken to do that.
    contract: { discipline: "linear", handedOverBy: ["getTracks", "getVideoTracks", "getAudioTracks"] },
    advice: "Stop its tracks",
    isService: true,
  },
];

/** These have the names of timers, but are awaited or iterated, and give no handle. */
export const awaitedTimers: readonly Specifier[] = [
  { from: "package", package: "node:timers/promises", name: ["setInterval", "setTimeout"] },
];

/** An element shows what is assigned to one of these, and never releases it. */
export const shownProperties: readonly string[] = ["src", "srcObject", "href"];

export const subscriptions = {
  /** They take a callback, and may give the means to stop calling it. */
  creator: /^(?:subscribe|listen|watch|observe|on|add\w*Listener)(?![a-z])/,
  /** A source that is made with one of these ends by itself. */
  limiting: /^(?:take|first$|until)/,
} as const;

export const signals = {
  type: [lib("AbortSignal"), node("AbortSignal")],
  /** Where a controller has its signal, and the method that fires it. */
  property: "signal",
  firing: ["abort"],
} as const;

/** These are made for one request, so what listens to them goes with it. */
export const perRequest: readonly Specifier[] = [
  lib("Request"),
  { from: "package", package: "undici-types", name: "Request" },
  { from: "package", package: "vscode", name: "CancellationToken" },
];

/** The standard collections, and their methods. */
export const entries = {
  collections: /^(?:Array|Map|Set)$/,
  /** They give an entry, and leave it where it is. */
  reading: { from: "lib", name: ["Map.get"] },
  /** They take entries out, and give none back. Whoever deletes from a Set has the element in hand. */
  dropping: { from: "lib", name: ["Map.delete", "Map.clear", "Set.clear"] },
  /** They store their last argument. */
  adding: /^(?:push|unshift|add|set)$/,
} as const;
