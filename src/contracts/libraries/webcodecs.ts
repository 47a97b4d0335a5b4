import type { Action, Contract } from "../format.js";
import { cloned, transferred } from "./transferable.js";

const closedOrTransferred: readonly Action[] = [
  { member: "close", repeatable: true, neverThrows: true },
  ...transferred,
];

/** Whoever reads the stream closes what it gets. */
const enqueued: Action = {
  passedTo: [
    "WritableStreamDefaultWriter.write",
    "ReadableStreamDefaultController.enqueue",
    "TransformStreamDefaultController.enqueue",
  ],
  argument: 0,
};

const drawn: Action = {
  passedTo: [
    "CanvasDrawImage.drawImage",
    "createImageBitmap",
    "WindowOrWorkerGlobalScope.createImageBitmap",
    "new VideoFrame",
  ],
  argument: 0,
};

const videoFrame: Contract = {
  discipline: "linear",
  type: { from: "lib", name: "VideoFrame" },
  createdBy: [
    "new VideoFrame",
    "VideoFrame.clone",
    { call: "new VideoDecoder", callbackOption: "output", callbackParameter: 0 },
  ],
  consumedBy: closedOrTransferred,
  afterFailure: { safe: ["close"] },
  handedOverBy: [enqueued],
  failsAfter: ["clone", "copyTo", "allocationSize", { passedTo: "VideoEncoder.encode", argument: 0 }, drawn, cloned],
};

const audioData: Contract = {
  discipline: "linear",
  type: { from: "lib", name: "AudioData" },
  createdBy: [
    "new AudioData",
    "AudioData.clone",
    { call: "new AudioDecoder", callbackOption: "output", callbackParameter: 0 },
  ],
  // Its samples are plain memory, and no decoder waits for them.
  owedOnIntent: true,
  consumedBy: closedOrTransferred,
  afterFailure: { safe: ["close"] },
  handedOverBy: [enqueued],
  failsAfter: ["clone", "copyTo", "allocationSize", { passedTo: "AudioEncoder.encode", argument: 0 }, cloned],
};

/** Most bitmaps are rightly left to the collector. */
const imageBitmap: Contract = {
  discipline: "affine",
  type: { from: "lib", name: "ImageBitmap" },
  consumedBy: closedOrTransferred,
  afterFailure: { safe: ["close"] },
  failsAfter: [drawn, cloned],
};

const codec: Contract = {
  discipline: "affine",
  type: { from: "lib", name: ["VideoEncoder", "VideoDecoder", "AudioEncoder", "AudioDecoder"] },
  // A second close throws, but code guards it by comparing `state`, which no `status` can express.
  consumedBy: [{ member: "close", repeatable: true }],
  // An error may have closed it already.
  afterFailure: { safe: [] },
  failsAfter: ["configure", "encode", "decode", "flush", "reset"],
};

export const webcodecs: readonly Contract[] = [videoFrame, audioData, imageBitmap, codec];
