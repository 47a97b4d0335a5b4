/** The names by which a class or an effect shows that it starts something, and ends it. */
import type { Contract } from "./format.js";

/** Something of the platform's that goes on until it is ended. A plain function may mean it to; an owner may not. */
export interface Lasting {
  readonly creator: RegExp;
  readonly name: string;
  readonly contract: Contract;
}

const endedBy = (...member: string[]): Contract => ({
  discipline: "linear",
  consumedBy: [{ member, repeatable: true }],
});

export const lasting: readonly Lasting[] = [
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
  /** The methods of such a result, unless it is a function. */
  enders: ["unsubscribe", "dispose", "remove"],
  /** A source that is made with one of these ends by itself. */
  limiting: /^(?:take|first$|until)/,
  /** A function that is assigned to such a property is a listener. */
  handlerProperty: /^on[a-z]+$/,
  /** A listener that is added by this method, or with this option, removes itself. */
  once: "once",
} as const;

/** The methods that end an instance, the most final first. A class that has a `destroy` may only pause in its `stop`. */
export const endings: readonly RegExp[] = [
  /^(?:dispose|destroy|\[Symbol\.(?:asyncD|d)ispose\]|componentWillUnmount|disconnectedCallback|(?:ngOn|onModule)Destroy)$/,
  /^(?:close|shut[dD]own|terminate|tear[dD]own)$/,
  /^(?:stop|disconnect|release|clean[uU]p)$/,
];

/** A timer that is told this lets the process end, and goes on firing until it does. */
export const unreferencing = "unref";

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
