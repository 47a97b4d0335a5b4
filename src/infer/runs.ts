/** Recognises code in which an exception ends the process or the test, and so leaks nothing. */
import ts from "typescript";
import { testFiles, testRunners } from "../contracts/names.js";
import { callTakingFunction } from "../host/mentions.js";
import { type Unit, isCalled, lastNameOf, nameOfCallee, rootOf, enclosingFunction } from "../host/syntax.js";

/** Whether `unit` is a module's top level, a function that is invoked immediately there, or test code. */
export function endsRunOnFailure(unit: Unit): boolean {
  if (ts.isSourceFile(unit) || testFiles.test(unit.getSourceFile().fileName)) return true;
  if (isCalled(unit)) return ts.isSourceFile(enclosingFunction(unit));
  const call = callTakingFunction(unit);
  // `it.each(rows)(…)` starts with the runner's name, and `t.test(…)` ends in it.
  return (
    call !== undefined && [lastNameOf(rootOf(call)), nameOfCallee(call)].some((name) => testRunners.test(name ?? ""))
  );
}
