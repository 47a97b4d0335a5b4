import type { Contract } from "../format.js";

export const spanRecorders = [
  "setAttribute",
  "setAttributes",
  "addEvent",
  "addLink",
  "addLinks",
  "setStatus",
  "updateName",
  "recordException",
];

export const opentelemetry: Contract = {
  discipline: "linear",
  type: { from: "package", package: "@opentelemetry/api", name: "Span" },
  createdBy: [
    { call: "Tracer.startSpan", neverThrows: true },
    { call: "Tracer.startActiveSpan", callbackParameter: 0 },
  ],
  // The SDK logs an error for a second end, and drops whatever is recorded after the first.
  consumedBy: [{ member: "end", neverThrows: true }],
  afterFailure: { safe: true },
  failsAfter: spanRecorders,
  status: { isRecording: false },
  guardsWork: true,
};
