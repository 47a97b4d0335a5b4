/** A program, with the protocols that its values are under. */
import type ts from "typescript";
import type { Settings } from "../contracts/settings.js";
import { type Project, createProject } from "../host/project.js";
import type { Unit } from "../host/syntax.js";
import type { Graph } from "../ir/graph.js";
import { lowerUnit } from "../lower/unit.js";
import { query } from "../query/table.js";
import { Holdings } from "./holdings.js";
import { Protocols } from "./protocols.js";
import { type Terms, termsFor } from "./terms.js";

export interface Context extends Project {
  readonly graphOf: (unit: Unit) => Graph;
  /** Earlier ones win. */
  readonly contracts: readonly Terms[];
  readonly protocols: Protocols;
  readonly holdings: Holdings;
  /** Whether protocols are also inferred from what the code shows. */
  readonly inference: boolean;
}

export function createContext(program: ts.Program, settings: Settings): Context {
  const project = createProject(program);
  const contracts = termsFor(program, settings);
  const graphOf = query(lowerUnit);
  const protocols = new Protocols(project, contracts);
  return {
    ...project,
    graphOf: (unit) => graphOf(project, unit),
    contracts,
    inference: settings.inference,
    protocols,
    holdings: new Holdings(project, protocols),
  };
}
