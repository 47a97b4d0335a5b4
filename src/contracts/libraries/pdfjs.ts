import type { Contract } from "../format.js";

export const pdfjs: Contract = {
  discipline: "linear",
  type: { from: "package", package: "pdfjs-dist", name: "PDFDocumentProxy" },
  createdBy: [{ call: "getDocument", property: "promise" }],
  sweptBy: ["PDFDocumentLoadingTask.destroy"],
  // From version 6, only the loading task has `destroy`.
  consumedBy: [{ member: ["destroy", "loadingTask.destroy"], repeatable: true }],
  afterFailure: { safe: true },
  reachableThrough: ["getPage"],
  failsAfter: ["getPage", "getMetadata", "getOutline", "getData"],
};
