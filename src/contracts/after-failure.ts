/**
 * What the name of a release suggests about making it after a failure, for a value whose contract does not say.
 * A name can rule a release out, or have it suggested. It is never enough for `--fix`.
 */
import { startingWith } from "./verbs.js";

export const releaseNames = {
  /** They give back what was borrowed or registered, and finish nothing. */
  givingBack: startingWith(
    "releaser?|unlock|free|detach|revoke|off|unsub|unsubscribe|unregister|unwatch|unlisten|remove\\w*Listener|" +
      "clear(?:Timeout|Interval|Immediate|Watch)|cancel(?:AnimationFrame|IdleCallback)",
  ),
  /** They free a value, but finish the work of one that is written to, or that can be abandoned. */
  closing: startingWith(
    "close|end|dispose|\\[Symbol\\.(?:asyncD|d)ispose\\]|disconnect|stop|quit|kill|terminate|" +
      "shut[dD]own|clean[uU]p|tear[dD]own",
  ),
  /** They commit or delete. `destroy` is how an ORM deletes a row. */
  committing: startingWith("commit|delete|destroy|drop|remove|rimraf|rm|rmdir|unlink"),
  /** They take the work back. */
  abandoning: startingWith("roll[bB]ack|abort|cancel|discard"),
  /** Those that surely end a value, though nothing lists them. `discard` is also a command of Redis. */
  surelyAbandoning: ["destroy", "abort", "rollback"] as readonly string[],
  rollingBack: startingWith("roll[bB]ack"),
  /** It abandons what is written to. On any other value, it may be a deletion. */
  destroying: "destroy",
} as const;

/** A value that is written to has one of these members, or is named like this. */
export const writers = {
  members: ["write", "writeSync", "append"],
  names: /(?:stream|writer|sink|request|upload)(?:\(\))?$/i,
} as const;

export const transactions = {
  /** A value with one of these methods is a connection to a database. */
  connectionMembers: ["query", "execute", "begin", "beginTransaction", "startTransaction"],
  beginning: startingWith("begin|startTransaction"),
  /** Methods, and statements, that show a transaction to be open before or after them. */
  method: startingWith("begin|startTransaction|transaction|multi|savepoint|commit|roll[bB]ack"),
  statement: /^\s*(?:begin|start\s+transaction|xa|savepoint|commit|rollback)\b/i,
  /** Statements that leave nothing behind on their connection, unless they have one of the `lastingWords`. */
  plainStatement: new RegExp(
    "^\\s*(?:$|(?:select|with|values|insert|update|delete|merge|replace|copy|notify|create|alter|drop|truncate|grant|" +
      "revoke|refresh|analyze|vacuum|explain|show|describe)\\b)",
    "i",
  ),
  lastingWords: /\b(?:pg_(?:try_)?advisory_(?:un)?lock\w*|get_lock|release_lock|set_config|temp|temporary)\b/i,
  /** Where an object that stands for a statement has its text. */
  textOptions: ["text", "sql"],
} as const;
