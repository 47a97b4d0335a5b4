import { isBlock, type Block, type GeneratedFunction, type Statement } from "./syntax.js";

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
  yield* parts.filter(isBlock).filter((part) => part.length > 0);
  for (const [index, part] of parts.entries()) {
    if (isBlock(part)) {
      for (const smaller of smallerBlocks(part)) {
        yield [{ parts: parts.with(index, smaller) }];
      }
    }
  }
}
