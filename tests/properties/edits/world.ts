// All that a generated function can call. It is both run and analyzed, so the names and types here are evidence.
import type { FileHandle } from "node:fs/promises";
import type { MutexInterface } from "async-mutex";
import type { Pool, PoolClient } from "pg";
import { Journal, type Script } from "./journal.js";

let journal = new Journal({ coins: [] });

/** Every release writes both of these, so a read that overtakes one sees another number. */
export let releases = 0;
export const stats = { held: 0 };

export function startRun(script: Script): Journal {
  releases = stats.held = 0;
  return (journal = new Journal(script));
}

export const coin = (): boolean => journal.toss();

export function note(value: unknown): void {
  journal.record("note");
  journal.values.push(value);
}

export function caught(error: unknown): void {
  journal.metException = true;
  note(String(error));
}

export function parse(call = "parse"): number {
  if (journal.fails(call)) throw new Error(`${call} failed`);
  return journal.fallible.length;
}

export const pause = (call = "pause"): Promise<number> => Promise.resolve(call).then(parse);

/** The behaviour behind every kind of value. The kinds differ in what they name it. */
function track(kind: string, onRelease?: () => void) {
  const id = journal.record(kind).replace("#", "");
  journal.held.add(id);
  stats.held++;
  const settle = (how: string): void => {
    journal.record(`${how} ${id}`);
    if (!journal.held.delete(id)) journal.releasedTwice.push(id);
    else if (how === "publish") journal.published.push(id);
    releases++;
    stats.held--;
    onRelease?.();
  };
  const use = async (call = "use"): Promise<number> => {
    const result = await pause(`${call} ${id}`);
    if (!journal.held.has(id)) journal.usedAfterRelease.push(id);
    return result;
  };
  const give = settle.bind(undefined, "give back");
  return { id, use, give, publish: settle.bind(undefined, "publish"), abandon: settle.bind(undefined, "abandon") };
}

const later = (action: () => void) => (): Promise<void> => Promise.resolve().then(action);

/** @linear */
export interface Lease {
  renew(): Promise<number>;
  /** @consumes */
  release(): void;
}

/** @linear */
export interface Transfer {
  add(): Promise<number>;
  /** @consumes */
  commit(): Promise<void>;
  /** @consumes */
  rollback(): Promise<void>;
}

/** @linear */
export interface Job {
  run(): Promise<number>;
  /** @consumes */
  remove(): void;
}

export interface ReportWriter {
  write(): Promise<number>;
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

export function lease(): Lease {
  const { use, give } = track("lease");
  return { renew: use, release: give };
}

export function startTransfer(): Transfer {
  const { use, publish, abandon } = track("transfer");
  return { add: use, commit: later(publish), rollback: later(abandon) };
}

export function nextJob(): Job {
  const { use, publish } = track("job");
  return { run: use, remove: publish };
}

export function dial(onClose?: () => void) {
  const { use, give } = track("channel", () => {
    channel.closings++;
    onClose?.();
  });
  const channel = { closings: 0, send: use, close: give };
  return channel;
}

export const tryDial = () => (coin() ? undefined : dial());

export function openReport(): ReportWriter {
  const { use, publish } = track("report");
  return { write: use, close: later(publish), [Symbol.asyncDispose]: later(publish) };
}

export function openAtomic() {
  const { use, publish, abandon } = track("atomic");
  return { append: use, close: later(publish), abort: later(abandon) };
}

export function request() {
  const { use, publish, abandon } = track("upload");
  return { write: use, end: publish, destroy: abandon };
}

export function nextRow() {
  const { use, publish } = track("row");
  return { save: use, destroy: later(publish) };
}

/** Nothing in its name or its type tells that `close` publishes. */
export function openDraft() {
  const { use, publish } = track("draft");
  return { add: use, close: publish };
}

export function getConnection() {
  const { id, use, give, abandon } = track("connection");
  let inTransaction = false;
  const query = async (sql: string): Promise<number> => {
    const result = await use(sql);
    if (sql === "COMMIT" && inTransaction) journal.published.push(id);
    if (["BEGIN", "COMMIT", "ROLLBACK"].includes(sql)) inTransaction = sql === "BEGIN";
    return result;
  };
  // As in pg, an argument destroys the connection, and the server then rolls back.
  const release = (destroy?: unknown): void => {
    if (inTransaction && !destroy) journal.handedOn.push(id);
    (destroy ? abandon : give)();
  };
  const sending = (sql: string) => () => query(sql);
  return {
    query,
    release,
    beginTransaction: sending("BEGIN"),
    commit: sending("COMMIT"),
    rollback: sending("ROLLBACK"),
  };
}

export const START = "BEGIN";
export const FINISH = "COMMIT";
export const UNDO = "ROLLBACK";
export const enter = (client: PoolClient) => client.query("BEGIN");
export const save = (client: PoolClient) => client.query("COMMIT");
export const undo = (client: PoolClient) => client.query("ROLLBACK");

export const pool = { connect: () => pause("connect").then(getConnection) } as unknown as Pool;
export const mutex = { acquire: () => Promise.resolve(track("unlock").give) } as MutexInterface;

/** Stands in for that of node:fs/promises. Its `close` may fail, and gives the file back even so. */
export async function open(): Promise<FileHandle> {
  await pause("open");
  const { id, use, give } = track("file");
  const close = () => later(give)().then(() => pause(`flush ${id}`));
  return { sync: use, close, [Symbol.asyncDispose]: close } as unknown as FileHandle;
}
