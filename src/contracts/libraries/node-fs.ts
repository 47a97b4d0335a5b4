import type { ArgumentAction, Contract, Specifier } from "../format.js";

function fromFs(...name: string[]): Specifier {
  return { from: "package", package: "node:fs", name };
}

/** The stream closes the file when it ends. */
const takenByStream: ArgumentAction = {
  passedTo: fromFs("createReadStream", "createWriteStream"),
  argument: 1,
  inside: "fd",
};

const fileHandle: Contract = {
  discipline: "linear",
  type: { from: "package", package: "node:fs/promises", name: "FileHandle" },
  createdBy: ["open"],
  consumedBy: [{ member: ["close", "[Symbol.asyncDispose]"], repeatable: true }],
  afterFailure: { safe: true },
  handedOverBy: [
    "createReadStream",
    "createWriteStream",
    { member: "readLines", onceDrained: true },
    { member: "readableWebStream", onlyWithOption: "autoClose" },
    takenByStream,
  ],
  failsAfter: [
    {
      member: [
        "appendFile",
        "chmod",
        "chown",
        "createReadStream",
        "createWriteStream",
        "datasync",
        "read",
        "readableWebStream",
        "readFile",
        "readLines",
        "readv",
        "stat",
        "sync",
        "truncate",
        "utimes",
        "write",
        "writeFile",
        "writev",
      ],
    },
    { passedTo: ["readFile", "writeFile", "appendFile"], argument: 0 },
    takenByStream,
  ],
};

const directory: Contract = {
  discipline: "linear",
  type: fromFs("Dir"),
  createdBy: [
    "opendirSync",
    { from: "package", package: "node:fs/promises", name: "opendir" },
    { call: "opendir", callbackParameter: 1, errorFirst: true },
  ],
  consumedBy: [
    "close",
    "closeSync",
    { iteration: "any" },
    { passedTo: { from: "lib", name: "ArrayConstructor.fromAsync" }, argument: 0 },
    { member: ["[Symbol.dispose]", "[Symbol.asyncDispose]"], repeatable: true },
  ],
  handedOverBy: ["[Symbol.asyncIterator]"],
  afterFailure: { safe: true },
  failsAfter: ["read", "readSync"],
};

const descriptorOperations = [
  "appendFile",
  "fchmod",
  "fchown",
  "fdatasync",
  "fstat",
  "fsync",
  "ftruncate",
  "futimes",
  "read",
  "readFile",
  "readv",
  "write",
  "writeFile",
  "writev",
].flatMap((name) => [name, `${name}Sync`]);

const descriptor: Contract = {
  discipline: "linear",
  createdBy: [fromFs("openSync"), { call: fromFs("open"), callbackParameter: 1, errorFirst: true }],
  // A call of `promisify(close)` reaches `close.__promisify__`.
  consumedBy: [{ passedTo: fromFs("closeSync", "close", "close.__promisify__"), argument: 0 }],
  afterFailure: { safe: true },
  handedOverBy: [takenByStream],
  failsAfter: [{ passedTo: fromFs(...descriptorOperations), argument: 0 }, takenByStream],
};

function inEitherForm(...names: string[]): readonly Specifier[] {
  return [fromFs(...names.map((name) => `${name}Sync`)), { from: "package", package: "node:fs/promises", name: names }];
}

/** Folders are often meant to outlive the function that makes them. */
const temporaryFolder: Contract = {
  discipline: "linear",
  createdBy: inEitherForm("mkdtemp"),
  noun: "temporary folder",
  // Any other path may be removed and made again.
  onlyIfCreated: true,
  owedOnIntent: "orIfNeverPassedOn",
  consumedBy: [
    { passedTo: inEitherForm("rm"), argument: 0, onlyWithOption: "force", repeatable: true },
    { passedTo: inEitherForm("rm", "rmdir"), argument: 0 },
  ],
  // After a failure, it may hold the only copy of something.
  afterFailure: { safe: [] },
  handedOverBy: [{ passedTo: inEitherForm("rename"), argument: 0 }],
  failsAfter: [{ passedTo: inEitherForm("readdir", "opendir"), argument: 0 }],
};

export const nodeFs: readonly Contract[] = [fileHandle, directory, descriptor, temporaryFolder];
