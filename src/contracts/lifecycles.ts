/** The names by which a class, or a factory's object, shows when it ends. A framework's are in its contract. */
import { oneOf } from "./lexicon.js";

export const ends = {
  final: oneOf("dispose|destroy|\\[Symbol\\.(?:asyncD|d)ispose\\]"),
  /** They end an object for good, unless it is one that is shown and hidden. */
  closing: oneOf("close|shut[dD]own|terminate|tear[dD]own"),
  showing: oneOf("open|show"),
  /** They count only where there is no other. A class that has a `destroy` may only pause in its `stop`. */
  pausing: oneOf("stop|disconnect|release|clean[uU]p"),
  resuming: oneOf("open|show|start|connect|listen"),
} as const;

/** The service or the component of which there is one, which never ends. */
export const roots = {
  /** Its decorator has one of these options. */
  options: { providedIn: /^(?:root|platform)$/, selector: /-root$/ },
  file: /\/[Aa]pp\.vue$/,
} as const;

/** The option of a class's decorator that lists the services that end with each instance. */
export const providersOption = "providers";

/** An element calls the function in this attribute with `null` when it goes. */
export const refAttribute = "ref";
