/** Code whose failure ends the run, and so loses nothing. */
import ts from "typescript";
import { testFiles, testRunners } from "../contracts/names.js";
import {
  type Unit,
  callTaking,
  isCalled,
  isFunctionLiteral,
  lastNameOf,
  nameOfCallee,
  rootOf,
  unitOf,
} from "../host/syntax.js";

/** A module's top level, a function that is run there and then, or the code of a test. */
export function endsRunOnFailure(unit: Unit): boolean {
  if (ts.isSourceFile(unit) || testFiles.test(unit.getSourceFile().fileName)) return true;
  if (!isFunctionLiteral(unit)) return false;
  if (isCalled(unit)) return ts.isSourceFile(unitOf(unit));
  const call = callTaking(unit);
  // `it.each(rows)(…)` starts with the runner's name, and `t.test(…)` ends in it.
  return (
    call !== undefined && [lastNameOf(rootOf(call)), nameOfCallee(call)].some((name) => testRunners.test(name ?? ""))
  );
}
