/** Fixed text around lists of statements. Only the lists shrink, so a loop never loses a way out that is text. */
export interface Statement {
  readonly parts: readonly Part[];
}

/** A function can be printed with its promise chains, or with the `await` and `try` that they mean. */
export type Style = "chain" | "await";

/** Text that depends on the style. Both have as many lines, so that a line is the same place in either. */
export type Spellings = Readonly<Record<Style, string>>;

export type Part = string | Spellings | Block;

export type Block = readonly Statement[];

export interface GeneratedFunction {
  readonly parameters: readonly string[];
  readonly body: Block;
}

/** Builds a statement: an interpolated string is text, and an interpolated block is nested. */
export function code(texts: TemplateStringsArray, ...holes: Part[]): Statement {
  return { parts: texts.flatMap((text, index) => [text, holes[index] ?? ""]) };
}

export function isBlock(part: Part): part is Block {
  return Array.isArray(part);
}

export function spell(text: string | Spellings, style: Style): string {
  return typeof text === "string" ? text : text[style];
}
