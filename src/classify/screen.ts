import type ts from "typescript";
import type { Classifier } from "./classifier.js";
import { type Unit, isUnit, walk } from "./syntax.js";
export interface Screened {
  readonly unit: Unit;
  readonly mayOwe: boolean;
  readonly mayReuse: boolean;
}
export function screenFile(classifier: Classifier, file: ts.SourceFile, { passesAll = false } = {}): Screened[] {
  const units: Screened[] = [];
  if (!file.isDeclarationFile)
    walk(file, (unit) => {
      if (isUnit(unit)) units.push({ unit, mayOwe: true, mayReuse: true });
      return true;
    });
  return units.reverse();
}
