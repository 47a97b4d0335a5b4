/** Finds the calls of a function, a method or a class in the whole project. */
import type ts from "typescript";
import { query } from "../query/table.js";
import { outlineOf } from "./mentions.js";
import { isInstalled } from "./packages.js";
import type { Project } from "./project.js";
import { type Call, calleeOf, nameOf } from "./syntax.js";

/** The calls that name `declaration`. One that goes by another name, as after `import { a as b }`, is not found. */
export const callsTo = query((project: Project, declaration: ts.Node): readonly Call[] =>
  callsNamed(project, nameOf(declaration) ?? "default").filter((call) =>
    project.declarations.at(calleeOf(call)).includes(declaration as ts.Declaration),
  ),
);

export function callsNamed(project: Project, name: string): Call[] {
  return filesOf(project)
    .filter(({ text }) => text.includes(name))
    .flatMap((file) => outlineOf(file).calls.get(name) ?? []);
}

/** The project's own source files, sorted by name so that messages do not depend on the program's file order. */
export const filesOf = query(({ program }: Project) =>
  program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !isInstalled(file))
    .sort((left, right) => (left.fileName < right.fileName ? -1 : 1)),
);
