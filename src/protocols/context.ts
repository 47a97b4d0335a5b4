/** A program, with the protocols that its values are under. */
import type ts from "typescript";
import type { Contract } from "../contracts/format.js";
import type { Settings } from "../contracts/settings.js";
import { memoize } from "../support/memo.js";
import { type Project, createProject } from "../typescript/project.js";
import { Holdings } from "./holdings.js";
import { Protocols } from "./protocols.js";
import { type Terms, termsOf } from "./terms.js";

export interface Context extends Project {
  /** Earlier ones win. */
  readonly contracts: readonly Terms[];
  readonly protocols: Protocols;
  readonly holdings: Holdings;
  /** Whether protocols are also inferred from what the code shows. */
  readonly inference: boolean;
}

const termsOfAll = memoize((contracts: readonly Contract[]) => contracts.map(termsOf));

export function createContext(program: ts.Program, settings: Settings): Context {
  const project = createProject(program);
  const contracts = termsOfAll(settings.contracts);
  const protocols = new Protocols(project, contracts);
  return {
    ...project,
    contracts,
    inference: settings.inference,
    protocols,
    holdings: new Holdings(project, protocols),
  };
}
