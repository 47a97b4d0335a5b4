/** Finds tags that are misspelt or in the wrong kind of comment, which leave code unchecked that seems marked. */
import { distance } from "fastest-levenshtein";
import * as tsutils from "ts-api-utils";
import type ts from "typescript";
import { type Span, spanIn } from "../report/diagnostic.js";
import { TAG_NAMES, type TagName } from "../host/tags.js";

/** A word after `@` that stands alone, as neither `@linear/sdk` nor `team@linear.app` does. */
const WORD = /(?<=[\s*/])@([\w-]+)(?=\s|\*\/|$)/g;
const STARTS_LINE = /(^|\n)[\s*/]*$/;

/** The file's misspelt or misplaced tags, each with a message that says how to write the tag. */
export function falseTags(file: ts.SourceFile): { message: string; at: Span }[] {
  const { text } = file;
  const suspects = [...text.matchAll(WORD)].flatMap(({ 1: written = "", index }) => {
    const meant = TAG_NAMES.find((name) => resembles(written, name));
    return meant ? { written, meant, index } : [];
  });
  const found: { message: string; at: Span }[] = [];
  if (suspects.length === 0) return found;
  let next = 0;
  tsutils.forEachComment(file, (_, { pos, end }) => {
    for (let suspect = suspects[next]; suspect && suspect.index < end; suspect = suspects[++next]) {
      const { written, meant, index } = suspect;
      if (index < pos) continue;
      const at = spanIn(file, index, index + written.length + 1);
      if (text.startsWith("/**", pos)) {
        if (written.toLowerCase() !== meant.toLowerCase())
          found.push({ message: `\`@${written}\` is no tag, and has no effect. Did you mean \`@${meant}\`?`, at });
      } else if (STARTS_LINE.test(text.slice(pos, index)))
        found.push({
          message: `\`@${written}\` has no effect in this kind of comment. Write \`/** @${meant} */\`.`,
          at,
        });
    }
  });
  return found;
}

/** Whether `written` is within one typo of `name`, or has its stem. Two typos would take `@define` for `@affine`. */
function resembles(written: string, name: TagName): boolean {
  const [word, wanted] = [written.toLowerCase().replace(/[-_]/g, ""), name.toLowerCase()];
  const stem = (text: string): string => text.replace(/(e?[sd]|ing|e)$/, "");
  const letters = (text: string): string => Array.from(text).sort().join("");
  const slips = distance(word, wanted);
  return slips <= 1 || (slips === 2 && letters(word) === letters(wanted)) || stem(word) === stem(wanted);
}
