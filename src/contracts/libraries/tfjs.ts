import type { Contract } from "../format.js";

const factories = [
  "tensor",
  "tensor1d",
  "tensor2d",
  "tensor3d",
  "tensor4d",
  "tensor5d",
  "tensor6d",
  "scalar",
  "zeros",
  "ones",
  "fill",
  "range",
  "linspace",
  "randomNormal",
  "randomUniform",
  "fromPixels",
];

export const tfjs: Contract = {
  discipline: "linear",
  type: { from: "package", package: "@tensorflow/tfjs-core", name: "Tensor" },
  createdBy: [...factories, "tidy"],
  // Synchronous code may run inside a caller's `tidy`, which frees every tensor but its result.
  owedOnIntent: "orAfterAwait",
  owedOnThrow: false,
  sweptBy: ["Engine.endScope"],
  consumedBy: [
    { member: "dispose", repeatable: true, neverThrows: true },
    { passedTo: "dispose", repeatable: true, neverThrows: true },
    { passedTo: "dispose", inside: ["*", "*.*"], repeatable: true, neverThrows: true },
  ],
  afterFailure: { safe: true },
  // A variable shares the tensor's data, and `keep` says that it is to stay.
  handedOverBy: ["variable", { passedTo: ["keep", "variable"], argument: 0 }],
  allFailAfter: ["methods", "packageFunctions"],
  status: { isDisposed: true },
};
