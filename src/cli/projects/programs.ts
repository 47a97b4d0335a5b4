/** Makes the programs of a run, one after another. */
import ts from "typescript";
import type { Project } from "./plan.js";

type Host = ts.CompilerHost & Pick<ts.WatchCompilerHost<ts.BuilderProgram>, "useSourceOfProjectReferenceRedirect">;

/** Loads every installed `@types` package, which is TypeScript 5's default, so projects written for it rely on that. */
const ALL_TYPINGS: ts.CompilerOptions = { types: ["*"] };

export class Programs {
  /** The last program's source files, for the next to reuse. Older ones are dropped, to bound memory. */
  #parsed = new Map<string, ts.SourceFile>();

  /** Creates the project's program. `edited` maps file names to texts that replace those on disk. */
  create(project: Project, edited: ReadonlyMap<string, string> = new Map()): ts.Program {
    const options = { ...ALL_TYPINGS, ...project.options, noEmit: true };
    const settings = ts.createDocumentRegistry().getKeyForCompilationSettings(options);
    const [earlier, parsed] = [this.#parsed, new Map<string, ts.SourceFile>()];
    const host: Host = {
      ...ts.createCompilerHost(options),
      // Comments in TypeScript files give no types, and tags are read from the text.
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getCurrentDirectory: () => project.folder,
      // A referenced project need not be built, and its source has the bodies that its typings lack.
      useSourceOfProjectReferenceRedirect: () => true,
      getSourceFile(file, version) {
        const text = edited.get(file) ?? ts.sys.readFile(file);
        if (text === undefined) return undefined;
        const key = `${settings} ${file}`;
        const known = earlier.get(key);
        const source = known?.text === text ? known : ts.createSourceFile(file, text, version);
        parsed.set(key, source);
        return source;
      },
    };
    const program = ts.createProgram({
      rootNames: project.roots,
      options,
      host,
      projectReferences: project.references,
    });
    earlier.clear();
    this.#parsed = parsed;
    return program;
  }
}
