/** The warnings about code that a run may fail to check, such as an import with no typings. */
import ts from "typescript";
import { type Anchor, isDeclaredIn } from "../inventory/contracts.js";
import { type UnresolvedImport, missingTypings, unresolvedImports } from "../inventory/imports.js";
import { falseTags } from "../inventory/tags.js";
import { spanIn } from "../report/diagnostic.js";
import type { Project as Host } from "../host/project.js";
import { many } from "../host/specifiers.js";
import type { Run } from "./checker.js";
import { relative } from "./paths.js";
import type { Project } from "./projects/plan.js";
import type { Warning } from "./report.js";
import { warnOfUnchecked } from "./unchecked.js";
import { warnOfUnresolved } from "./unresolved.js";

export class BlindSpots {
  readonly #run: Run;
  readonly #warnings: Warning[] = [];
  readonly #imports: UnresolvedImport[] = [];
  #unmatched: readonly Anchor[];

  constructor(run: Run, anchors: readonly Anchor[]) {
    this.#run = run;
    this.#unmatched = anchors;
  }

  addProgram({ program }: Host, { origin }: Project): void {
    this.#unmatched = this.#unmatched.filter((anchor) => !isDeclaredIn(program, anchor));
    for (const complaint of missingTypings(program)) {
      const message = `${relative(this.#run.cwd, origin)}: ${complaint} Values of its types may go unchecked.`;
      this.#warnings.push({ kind: "typings", message });
    }
  }

  /** Records the file's warnings, and returns whether it parses, and so can be checked. */
  addFile(host: Host, file: ts.SourceFile): boolean {
    const [error] = host.program.getSyntacticDiagnostics(file);
    if (error) {
      const message = `This file does not parse, and was not checked: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`;
      this.#warnings.push({ kind: "syntax", message, at: spanIn(file, error.start, error.start) });
      return false;
    }
    for (const tag of falseTags(file)) this.#warnings.push({ kind: "tag", ...tag });
    this.#imports.push(...unresolvedImports(file, host));
    return true;
  }

  /** All the warnings, given the files that the run has `visited`. */
  warnings(visited: ReadonlySet<string>): Warning[] {
    const { plan, cwd, settings } = this.#run;
    return [
      ...[...plan.problems.messages].map(warnOfProject),
      ...warnOfUnchecked(plan.expected, visited, cwd),
      ...this.#unmatched.map(warnOfContract),
      ...this.#warnings,
      ...warnOfUnresolved(this.#imports, settings.contracts),
    ];
  }
}

function warnOfContract({ contract, key, specifiers }: Anchor): Warning {
  const names = specifiers.map((specifier) => {
    const library = "package" in specifier ? many(specifier.package).join(" or ") : undefined;
    const file = "path" in specifier ? specifier.path : undefined;
    const where = library ?? file ?? (specifier.from === "lib" ? "the standard library" : "the project");
    return `${many(specifier.name).join(" or ")} in ${where}`;
  });
  const message = `The \`${key}\` of the contract "${contract}" matches nothing: found no ${names.join(", and no ")}.`;
  return { kind: "contract", message };
}

function warnOfProject(problem: string): Warning {
  return { kind: "project", message: `${problem.replace(/\.?$/, ".")} The files that depend on it may go unchecked.` };
}
