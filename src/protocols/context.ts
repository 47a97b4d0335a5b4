/** A program, with the protocols that its values are under. */
import type ts from "typescript";
import type { Contract } from "../contracts/format.js";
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
}

const termsOfAll = memoize((contracts: readonly Contract[]) => contracts.map(termsOf));

export function createContext(program: ts.Program, written: readonly Contract[]): Context {
  const project = createProject(program);
  const contracts = termsOfAll(written);
  const protocols = new Protocols(project, contracts);
  return { ...project, contracts, protocols, holdings: new Holdings(project, protocols) };
}
