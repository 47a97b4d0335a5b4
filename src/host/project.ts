/** What the compiler can tell about one program. It knows nothing of ownership. */
import type ts from "typescript";
import { Table } from "../query/table.js";
import { Callees } from "./callees.js";
import { Declarations } from "./declarations.js";
import { Scopes } from "./scope.js";
import { Matcher } from "./specifiers.js";
import { Types } from "./types.js";

export interface Project {
  readonly queries: Table;
  readonly program: ts.Program;
  readonly matcher: Matcher;
  readonly scopes: Scopes;
  readonly types: Types;
  readonly declarations: Declarations;
  readonly callees: Callees;
}

export function createProject(program: ts.Program): Project {
  const queries = new Table();
  const checker = program.getTypeChecker();
  const matcher = new Matcher(program);
  const types = new Types(queries, checker);
  const scopes = new Scopes(queries, checker, types);
  const declarations = new Declarations(queries, checker, types);
  const callees = new Callees(queries, checker, types, matcher, declarations);
  return { queries, program, matcher, scopes, types, declarations, callees };
}
