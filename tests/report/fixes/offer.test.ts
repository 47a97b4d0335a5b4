import { expect, it } from "vitest";
import { type Suggestion, fixesOf } from "../../../src/report/fixes/suggestion.js";

const suggestion = (messageId: Suggestion["messageId"], ...ranges: [number, number][]) => ({
  messageId,
  edits: ranges.map(([pos, end]) => ({ pos, end, text: "" })),
});

it("withholds a suggestion whose edits overlap, and offers one whose edits only touch", () => {
  const overlapping = suggestion("readAClone", [4, 9], [0, 5]);
  const touching = suggestion("discardWithVoid", [5, 9], [5, 5], [0, 5]);
  expect(fixesOf(overlapping, touching).map(({ messageId }) => messageId)).toEqual(["discardWithVoid"]);
});
