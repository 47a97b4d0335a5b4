/** Fixed text around lists of statements. Only the lists shrink, so a loop never loses a way out that is text. */
export interface Statement {
  readonly parts: readonly (string | Block)[];
}

export type Block = readonly Statement[];

export interface GeneratedFunction {
  readonly parameters: readonly string[];
  readonly body: Block;
}

/** Builds a statement: an interpolated string is text, and an interpolated block is nested. */
export function code(texts: TemplateStringsArray, ...holes: (string | Block)[]): Statement {
  return { parts: texts.flatMap((text, index) => [text, holes[index] ?? ""]) };
}
