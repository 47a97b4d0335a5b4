/** All that the engine knows about one program under one set of contracts. Only this folder asks the checker. */
import type ts from "typescript";
import type { Contract } from "../contracts/format.js";
import { Callees } from "./callees.js";
import { Holdings } from "./holdings.js";
import { Kinds } from "./kinds.js";
import { memoize } from "./memo.js";
import { type Rulebook, rulebookOf } from "./rulebook.js";
import { Scopes } from "./scope.js";
import { Matcher } from "./specifiers.js";
import { symbolResolverFor } from "./symbols.js";
import { Types } from "./types.js";

export interface Classifier {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly rulebooks: readonly Rulebook[];
  readonly matcher: Matcher;
  readonly scopes: Scopes;
  readonly types: Types;
  readonly kinds: Kinds;
  readonly holdings: Holdings;
  readonly callees: Callees;
}

const rulebooksOf = memoize((contracts: readonly Contract[]) => contracts.map(rulebookOf));

/** Earlier contracts win. */
export function createClassifier(program: ts.Program, contracts: readonly Contract[]): Classifier {
  const checker = program.getTypeChecker();
  const rulebooks = rulebooksOf(contracts);
  const matcher = new Matcher(program);
  const symbolOf = symbolResolverFor(checker);
  const scopes = new Scopes(checker, symbolOf);
  const types = new Types(checker, symbolOf);
  const kinds = new Kinds(checker, types, matcher, rulebooks);
  return {
    program,
    checker,
    rulebooks,
    matcher,
    types,
    kinds,
    scopes,
    holdings: new Holdings(checker, kinds),
    callees: new Callees(checker, types, matcher, kinds),
  };
}
