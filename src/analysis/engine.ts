/** What the analyses of one program's files share. */
import type { Classifier } from "../classify/classifier.js";
import { memoize } from "../classify/memo.js";
import type { Unit } from "../classify/syntax.js";
import type { Graph } from "../graph/graph.js";
import { lowerUnit } from "../graph/lower-unit.js";
import { Fixpoint } from "./fixpoint.js";

export interface Engine {
  readonly classifier: Classifier;
  readonly graphOf: (unit: Unit) => Graph;
  readonly fixpoint: Fixpoint;
}

export function createEngine(classifier: Classifier): Engine {
  return { classifier, graphOf: memoize((unit: Unit) => lowerUnit(classifier, unit)), fixpoint: new Fixpoint() };
}
