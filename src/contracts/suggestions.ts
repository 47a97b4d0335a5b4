/** What a suggestion needs to know of names. Only a name tells `close` from `commit`, which must not follow a failure. */

const verbs = (words: string): RegExp => new RegExp(`^_?(${words.replaceAll(" ", "|")})(?!\\p{Ll})`, "u");

export const finalizers = {
  /** They free a value, whether the work succeeded or not. */
  releasing: verbs(
    "cleanup clear close destroy detach discard disconnect dispose drop end free off releaser? remove revoke rm " +
      "shutdown stop teardown terminate unlink unlock unregister unsubscribe unwatch",
  ),
  /** They take back the work, so they are for the paths that fail. */
  undoing: verbs("abort cancel roll[bB]ack"),
  /** A value with such a status is the response to a request. */
  sentStatus: /sent$/i,
  /** It copies a value that can be read only once. */
  clone: "clone",
  /** Types with methods whose instances hold all that they will ever give. */
  dataTypes: new Set(["Date", "RegExp", "Map", "ReadonlyMap", "Set", "ReadonlySet", "ArrayBuffer"]),
} as const;
