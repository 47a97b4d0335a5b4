/** The names that show a value to be written to, or to have a transaction open, so that releasing it may commit. */
import { startingWith } from "./lexicon.js";

/** A value that is written to has one of these members, or is named like this. */
export const writers = {
  members: ["write", "writeSync", "append"],
  names: /(?:stream|writer|sink|request|upload)(?:\(\))?$/i,
} as const;

export const transactions = {
  /** A value with one of these methods is a connection to a database. */
  connectionMembers: ["query", "execute", "begin", "beginTransaction", "startTransaction"],
  beginning: startingWith("begin|startTransaction"),
  ending: startingWith("commit|roll[bB]ack"),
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
  /** Where a query object has its text. */
  textOptions: ["text", "sql"],
} as const;
