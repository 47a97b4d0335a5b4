import ts from "typescript";
import { expect, it } from "vitest";
import { offer } from "../../rules/suggestions/suggestion.js";

const near = ts.factory.createNull();
const suggestion = (messageId: string, ...ranges: [number, number][]) => ({
  messageId,
  edits: ranges.map(([pos, end]) => ({ near, pos, end, text: "" })),
});

it("withholds a suggestion whose edits overlap, and offers one whose edits only touch", () => {
  const offered = offer(
    { rangeNear: (_, { pos, end }) => [pos, end] },
    suggestion("overlapping", [4, 9], [0, 5]),
    suggestion("touching", [5, 9], [5, 5], [0, 5]),
  );
  expect(offered.map(({ messageId }) => messageId)).toEqual(["touching"]);
});
