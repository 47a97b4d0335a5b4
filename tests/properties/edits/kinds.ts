// How each kind of value in the world is written. `$` stands for its variable.

export interface Kind {
  /** Its variables are this and a number. */
  readonly name: string;
  readonly prelude?: string;
  readonly create: string;
  /** A promise that may reject. */
  readonly use: string;
  readonly release: string;
  /** The release publishes, commits or deletes, so it must follow only a success. */
  readonly publishes?: true;
  readonly abandon?: string;
  /** The calls that start, commit and roll back a transaction on it. */
  readonly transaction?: readonly [begin: string, commit: string, rollback: string];
  /** More state that the release writes. */
  readonly writes?: string;
  readonly isOptional?: true;
}

/** No analysis can know that this kind publishes, so only a fix that is applied unseen is held to that. */
export const secretPublisher = "draft";

const channel = { name: "channel", create: "dial()", use: "$.send()", release: "$.close()" };
const connection = { name: "connection", create: "getConnection()", use: '$.query("UPDATE")', release: "$.release()" };
const client = { ...connection, name: "client", create: "await pool.connect()" };

const givingBack: readonly Kind[] = [
  { name: "lease", create: "lease()", use: "$.renew()", release: "$.release()" },
  { name: "file", create: 'await open("data")', use: "$.sync()", release: "await $.close()" },
  { name: "unlock", create: "await mutex.acquire()", use: "pause()", release: "$()" },
  { ...channel, writes: "$.closings" },
  { ...channel, prelude: "let $Closings = 0;\n", create: "dial(() => void $Closings++)", writes: "$Closings" },
  { ...channel, create: "tryDial()", use: "pause()", isOptional: true },
  connection,
  client,
];

const transacting: readonly Kind[] = [
  { ...client, transaction: ['$.query("BEGIN")', '$.query("COMMIT")', '$.query("ROLLBACK")'] },
  { ...client, transaction: ["$.query(START)", "$.query(FINISH)", "$.query(UNDO)"] },
  { ...client, transaction: ["enter($)", "save($)", "undo($)"] },
  { ...connection, transaction: ["$.beginTransaction()", "$.commit()", "$.rollback()"] },
];

const publishing = [
  {
    name: "transfer",
    create: "startTransfer()",
    use: "$.add()",
    release: "await $.commit()",
    abandon: "await $.rollback()",
  },
  { name: "job", create: "nextJob()", use: "$.run()", release: "$.remove()" },
  { name: "report", create: "openReport()", use: "$.write()", release: "await $.close()" },
  { name: "atomic", create: "openAtomic()", use: "$.append()", release: "await $.close()", abandon: "await $.abort()" },
  { name: "upload", create: "request()", use: "$.write()", release: "$.end()", abandon: "$.destroy()" },
  { name: "row", create: "nextRow()", use: "$.save()", release: "await $.destroy()" },
  { name: secretPublisher, create: "openDraft()", use: "$.add()", release: "$.close()" },
].map((kind): Kind => ({ ...kind, publishes: true }));

/** Those that only give back count twice, since they get most of the fixes. */
export const kinds: readonly Kind[] = [...givingBack, ...givingBack, ...transacting, ...publishing];
