import type { Contract } from "../format.js";

export const pdfjs: Contract = {
  discipline: "linear",
  type: { from: "package", package: "pdfjs-dist", name: "PDFDocumentProxy" },
  createdBy: [{ call: "getDocument", property: "promise" }],
  sweptBy: ["PDFDocumentLoadingTask.destroy"],
  consumedBy: [{ member: ["destroy", "loadingTask.destroy"], repeatable: true }],
  reachableThrough: ["getPage"],
  failsAfter: ["getPage", "getMetadata", "getOutline", "getData"],
};
