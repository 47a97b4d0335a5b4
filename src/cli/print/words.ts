/** Sanitizes, colors, truncates and formats text for a terminal. */
import { styleText } from "node:util";
import stringWidth from "string-width";
import type { Span } from "../../index.js";
import { relative } from "../paths.js";

/** The characters that would move the cursor, start an escape sequence or reorder the line. */
const CONTROL = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;
const TAB = "    ";

const graphemes = new Intl.Segmenter();

export type Paint = (style: Parameters<typeof styleText>[0], text: string) => string;

export function painter(hasColor: boolean): Paint {
  return (style, text) => (hasColor && text !== "" ? styleText(style, text, { validateStream: false }) : text);
}

/** One line of plain text, with each control character spelt out. */
export function visible(text: string): string {
  return text.replace(CONTROL, (control) => (control === "\t" ? TAB : `\\u{${control.charCodeAt(0).toString(16)}}`));
}

/** Indented JSON as one line of plain text, which has the same value. */
export function visibleJson(json: string): string {
  const escape = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return json.replace(/\n */g, " ").replace(CONTROL, escape);
}

/** The message as one printable line. Whitespace is collapsed, since it may quote code that spans lines. */
export function sentence(message: string): string {
  return visible(message.replace(/\s+/g, " "));
}

export function firstColumns(text: string, columns: number): string {
  return fitting(split(text), columns).join("");
}

export function lastColumns(text: string, columns: number): string {
  return fitting(split(text).reverse(), columns).reverse().join("");
}

function split(text: string): string[] {
  return Array.from(graphemes.segment(text), ({ segment }) => segment);
}

function fitting(characters: readonly string[], columns: number): string[] {
  let width = 0;
  const excess = characters.findIndex((character) => (width += stringWidth(character)) > columns);
  return characters.slice(0, excess < 0 ? undefined : excess);
}

export function placeOf({ file, line, column }: Span, cwd: string): string {
  return visible([relative(cwd, file), line, column].join(":"));
}

/** A finding or a warning in one line. */
export function describeAt({ message, at }: { readonly message: string; readonly at?: Span }, cwd: string): string {
  return (at ? `${placeOf(at, cwd)}: ` : "") + sentence(message);
}

export function plural(count: number, noun: string): string {
  return `${String(count)} ${noun}${count === 1 ? "" : "s"}`;
}
