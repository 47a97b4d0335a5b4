/** Resources that run until they are ended. Only an owner with a teardown, a class or an effect, must end them. */
import type { Contract } from "./format.js";

/** A resource of the platform, such as an interval. A plain function may leave it running on purpose. */
export interface LongLived {
  readonly creator: RegExp;
  readonly name: string;
  readonly contract: Contract;
}

const endedBy = (...member: string[]): Contract => ({
  discipline: "linear",
  consumedBy: [{ member, repeatable: true }],
});

export const longLivedResources: readonly LongLived[] = [
  {
    creator: /^setInterval$/,
    name: "interval",
    contract: {
      discipline: "linear",
      consumedBy: [{ passedTo: { from: "lib", name: "clearInterval" }, repeatable: true }],
    },
  },
  { creator: /^(?:WebSocket|EventSource|BroadcastChannel)$/, name: "connection", contract: endedBy("close") },
  { creator: /^Worker$/, name: "worker", contract: endedBy("terminate") },
  {
    creator: /^(?:Resize|Mutation|Intersection|Performance|Reporting)Observer$/,
    name: "observer",
    contract: { ...endedBy("disconnect", "unobserve"), owedAfter: ["observe"] },
  },
];

export const subscriptions = {
  /** They take a callback, and may give the means to stop calling it. */
  creator: /^(?:subscribe|listen|watch|observe|on|add\w*Listener)(?![a-z])/,
  /** A source that is made with one of these ends by itself. */
  limiting: /^(?:take|first$|until)/,
} as const;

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
