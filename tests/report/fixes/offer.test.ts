import { expect, it } from "vitest";
import { type Suggestion, fixesOf } from "../../../src/report/fixes/suggestion.js";

const suggestion = (messageId: Suggestion["messageId"], ...ranges: [number, number][]) => ({
  messageId,
  edits: ranges.map(([pos, end]) => ({ pos, end, text: "" })),
});

it("withholds a suggestion whose edits overlap, and offers one whose edits only touch", () => {
  const overlapping = suggestion("awaitPendingUse", [4, 9], [0, 5]);
  const touching = suggestion("discardWithVoid", [5, 9], [5, 5], [0, 5]);
  expect(fixesOf({ text: "" }, overlapping, touching).map(({ messageId }) => messageId)).toEqual(["discardWithVoid"]);
});

it("withholds a suggestion that would delete a comment", () => {
  const [over, beside] = [suggestion("awaitPendingUse", [0, 9]), suggestion("discardWithVoid", [0, 1])];
  expect(fixesOf({ text: "a /* b */" }, over, beside).map(({ messageId }) => messageId)).toEqual(["discardWithVoid"]);
});
