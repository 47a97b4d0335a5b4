import type { Block, GeneratedFunction, Statement } from "./syntax.js";

/** Every function that is one step smaller. Some do not type-check; the caller passes those over. */
export function* smallerFunctions({ parameters, body }: GeneratedFunction): Generator<GeneratedFunction> {
  for (const smaller of smallerBlocks(body)) {
    yield { parameters, body: smaller };
  }
  for (const index of parameters.keys()) {
    yield { parameters: parameters.toSpliced(index, 1), body };
  }
}

function* smallerBlocks(block: Block): Generator<Block> {
  for (const [index, statement] of block.entries()) {
    for (const replacement of replacementsFor(statement)) {
      yield block.toSpliced(index, 1, ...replacement);
    }
  }
}

function* replacementsFor({ parts }: Statement): Generator<Block> {
  yield [];
  yield* parts.filter((part): part is Block => typeof part !== "string" && part.length > 0);
  for (const [index, part] of parts.entries()) {
    if (typeof part !== "string") {
      for (const smaller of smallerBlocks(part)) {
        yield [{ parts: parts.with(index, smaller) }];
      }
    }
  }
}
