import ts from "typescript";

/** Makes programs in which some files have another text. The other files are parsed once for all of them. */
export function programFactory({
  fileNames,
  options,
}: ts.ParsedCommandLine): (texts: Map<string, string>) => ts.Program {
  const disk = ts.createCompilerHost(options, true);
  const parsed = new Map<string, ts.SourceFile | undefined>();
  let last: ts.Program | undefined;
  return (texts) => {
    const getSourceFile: ts.CompilerHost["getSourceFile"] = (file, language) => {
      const text = texts.get(file);
      if (text !== undefined) return ts.createSourceFile(file, text, language, true);
      if (!parsed.has(file)) parsed.set(file, disk.getSourceFile(file, language));
      return parsed.get(file);
    };
    // The last program has resolved the imports already.
    return (last = ts.createProgram(fileNames, options, { ...disk, getSourceFile }, last));
  };
}
