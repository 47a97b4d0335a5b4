import type { Contract } from "../format.js";
import { spanRecorders } from "./opentelemetry.js";

export const sentry: Contract = {
  discipline: "linear",
  // Every SDK takes these from `@sentry/core`. Version 8 had the type in a package of its own.
  type: { from: "package", package: ["@sentry/core", "@sentry/types"], name: "Span" },
  createdBy: [
    { call: "startInactiveSpan", neverThrows: true },
    { call: "startSpanManual", callbackParameter: 0, releaserParameter: 1 },
  ],
  consumedBy: [{ member: "end", repeatable: true, neverThrows: true }],
  afterFailure: { safe: true },
  failsAfter: spanRecorders,
  status: { isRecording: false },
  guardsWork: true,
};
