import type { Contract } from "../format.js";

const hash: Contract = {
  discipline: "affine",
  type: { from: "package", package: "node:crypto", name: ["Hash", "Hmac"] },
  // A second digest of a Hash throws; that of an Hmac is silently empty.
  consumedBy: ["digest"],
  failsAfter: ["update", "copy"],
  returnsReceiver: ["update"],
};

const needsOpenCipher = ["update", "setAAD", "setAutoPadding"];

const cipher: Contract = {
  discipline: "affine",
  // The typings of Node 22 add `iv` to both names.
  type: { from: "package", package: "node:crypto", name: ["Cipher", "Cipheriv"] },
  consumedBy: ["final"],
  failsAfter: needsOpenCipher,
};

/** Only `final` checks the tag, so without it forged data is accepted. */
const decipher: Contract = {
  discipline: "linear",
  type: { from: "package", package: "node:crypto", name: ["Decipher", "Decipheriv"] },
  createdBy: ["createDecipheriv"],
  owedAfter: ["setAuthTag"],
  owedOnThrow: false,
  consumedBy: ["final"],
  // As a stream, it finishes when its input ends.
  handedOverBy: [
    { member: ["end", "write", "pipe"] },
    {
      passedTo: {
        from: "package",
        package: ["node", "node:stream", "node:stream/promises"],
        name: ["pipeline", "Stream.pipe", "internal.pipe", "Readable.pipe", "ReadableStream.pipe"],
      },
    },
  ],
  failsAfter: needsOpenCipher,
};

export const nodeCrypto: readonly Contract[] = [hash, cipher, decipher];
