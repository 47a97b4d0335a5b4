/** Holds the reports for a project with some changes made against those for the project as it is. */
import ts from "typescript";
import { type Analyzer, type CheckOptions, createAnalyzer, presets } from "../../../src/index.js";
import { programFactory } from "../../corpus/programs.js";
import { type Change, covers } from "./changes.js";
import { type Edited, type Range, applyEdits, contains } from "./edits.js";
import { aliasing } from "./rewrites/index.js";
import { nodesIn } from "./rewrites/syntax.js";

/** A report, or an error of the compiler's. Its place is always given in the original file. */
export interface Report {
  readonly file: ts.SourceFile;
  readonly at: Range;
  readonly code: string;
  readonly message: string;
}

export interface Difference extends Report {
  readonly kind: "lost" | "new";
}

const recommended = Object.values(presets.recommended).reduce<Partial<CheckOptions>>(
  (all, own) => ({ ...all, ...own }),
  {},
);

export class Project {
  readonly createProgram: ReturnType<typeof programFactory>;
  readonly program: ts.Program;
  /** Those that the tsconfig includes. */
  readonly files: readonly ts.SourceFile[];
  readonly original: Version;

  constructor(config: ts.ParsedCommandLine) {
    this.createProgram = programFactory(config);
    this.original = new Version(this, []);
    this.program = this.original.program;
    this.files = config.fileNames.flatMap((name) => this.program.getSourceFile(name) ?? []);
  }
}

/** The project with some changes made. */
export class Version {
  readonly program: ts.Program;
  readonly analyzer: Analyzer;
  private readonly edited = new Map<ts.SourceFile, Edited>();
  private readonly reports = new Map<ts.SourceFile, Report[]>();

  constructor(
    private readonly project: Project,
    private readonly changes: readonly Change[],
  ) {
    for (const file of new Set(changes.map((change) => change.file))) {
      const edits = changes.flatMap((change) => (change.file === file ? change.edits : []));
      this.edited.set(file, applyEdits(file.text, edits));
    }
    this.program = project.createProgram(new Map([...this.edited].map(([file, { text }]) => [file.fileName, text])));
    this.analyzer = createAnalyzer(this.program, recommended);
  }

  reportsIn(file: ts.SourceFile): Report[] {
    const reports =
      this.reports.get(file) ??
      this.analyzer
        .check(this.counterpartOf(file))
        .map(({ at, code, message }) => ({ file, at: this.originOf(file, at.start), code, message }));
    this.reports.set(file, reports);
    return reports;
  }

  differencesIn(file: ts.SourceFile): Difference[] {
    const isAboutNames = (difference: Difference) =>
      difference.code === "alias" &&
      this.changes.some((change) => aliasing.includes(change.rewrite) && covers(change, difference));
    return differences(this.project.original.reportsIn(file), this.reportsIn(file)).filter((it) => !isAboutNames(it));
  }

  /** The changes that give the compiler something new to object to. */
  illTyped(): Change[] {
    const errors = [...this.edited.keys()]
      .flatMap((file) => differences(this.project.original.errorsIn(file), this.errorsIn(file)))
      .filter(({ kind }) => kind === "new");
    return this.changes.filter((change) => errors.some((error) => covers(change, error)));
  }

  /** Whether each name near the change has the type that it had. A closure, for one, can lose a narrowing. */
  keepsTypes(change: Change): boolean {
    const { file, statements } = change;
    const { original } = this.project;
    const names = statements.flatMap((statement) => nodesIn(statement)).filter(ts.isMemberName);
    const namesAt = new Map(names.map((name) => [name.getStart(), name]));
    return nodesIn(this.counterpartOf(file))
      .filter(ts.isMemberName)
      .every((name) => {
        const { start, isCopy } = this.originOf(file, name.getStart());
        const before = isCopy && namesAt.get(start);
        return !before || original.typeOf(before) === this.typeOf(name);
      });
  }

  /** A function's type is left out, since it is printed with the names of its parameters. */
  private typeOf(name: ts.Node): string {
    const checker = this.program.getTypeChecker();
    const type = checker.getTypeAtLocation(name);
    return type.getCallSignatures().length > 0 ? "function" : checker.typeToString(type);
  }

  private errorsIn(file: ts.SourceFile): Report[] {
    const own = this.counterpartOf(file);
    return [...this.program.getSyntacticDiagnostics(own), ...this.program.getSemanticDiagnostics(own)].map(
      ({ start = 0, code, messageText }) => {
        const message = ts.flattenDiagnosticMessageText(messageText, " ");
        return { file, at: this.originOf(file, start), code: String(code), message };
      },
    );
  }

  private counterpartOf(file: ts.SourceFile): ts.SourceFile {
    return this.program.getSourceFile(file.fileName) ?? file;
  }

  private originOf(file: ts.SourceFile, offset: number): ReturnType<Edited["originOf"]> {
    return this.edited.get(file)?.originOf(offset) ?? { start: offset, end: offset + 1, isCopy: true };
  }
}

/** A report on new text, such as the call of a helper, answers for all those on the code that it stands for. */
function differences(before: readonly Report[], after: readonly Report[]): Difference[] {
  const matches = (old: Report, now: Report) => old.code === now.code && contains(now.at, old.at);
  return [
    ...before.filter((old) => !after.some((now) => matches(old, now))).map((it) => ({ ...it, kind: "lost" as const })),
    ...after.filter((now) => !before.some((old) => matches(old, now))).map((it) => ({ ...it, kind: "new" as const })),
  ];
}
