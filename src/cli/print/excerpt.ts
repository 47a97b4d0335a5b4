/** Cuts a line of source to the terminal's width, and gives the columns of the part to be underlined. */
import stringWidth from "string-width";
import { firstColumns, lastColumns, visible } from "./words.js";

export interface Excerpt {
  readonly text: string;
  /** The columns before the marked part, and in it. A wide character takes two, and a combining one none. */
  readonly indent: number;
  readonly width: number;
}

const CUT = "…";
/** The most code units that are read per terminal column, since a generated line may be megabytes long. */
const UNITS_PER_COLUMN = 8;

/** `line` in at most `room` columns, cut so that the part from `start` to `end` begins in view. */
export function excerptOf(line: string, start: number, end: number, room: number): Excerpt {
  const reach = room * UNITS_PER_COLUMN;
  const stop = Math.min(line.length, start + reach);
  let before = visible(line.slice(Math.max(0, start - reach), start));
  const marked = visible(line.slice(start, Math.min(end, stop)));
  let rest = visible(line.slice(start, stop).trimEnd());

  const lead = Math.floor(room / 3);
  const isInView = stringWidth(before + rest) <= room || stringWidth(before) <= 2 * lead;
  if (!isInView) before = CUT + lastColumns(before, lead);
  const indent = stringWidth(before);
  if (indent + stringWidth(rest) > room) rest = firstColumns(rest, room - indent - 1) + CUT;
  return { text: before + rest, indent, width: Math.max(1, Math.min(stringWidth(marked), stringWidth(rest))) };
}
