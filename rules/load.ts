/**
 * Loads the analysis for the compiler that built a program. Versions of TypeScript number their nodes and flags
 * differently, and a project may have several, or TypeScript 7, which has no such API. So the plugin imports none.
 */
import { createRequire } from "node:module";
import type ts from "typescript";
import type * as check from "./check.js";

type Compiler = typeof ts;

const require = createRequire(import.meta.url);
const COMPILER_FILE = /[\\/](?:typescript|tsserverlibrary)\.js$/;

/** One instance of the analysis per compiler, keyed by the prototype of that compiler's source files. */
const instances = new WeakMap<object, typeof check>();

export function loadFor(file: ts.SourceFile): typeof check {
  const prototype = Object.getPrototypeOf(file) as object;
  // The build bundles check.ts as a function of the compiler that it imports.
  const instantiate = require("./check.cjs") as (compiler: Compiler) => typeof check;
  const instance = instances.get(prototype) ?? instantiate(compilerOf(file, prototype));
  instances.set(prototype, instance);
  return instance;
}

/** The compiler that the parser has loaded. A parser on TypeScript 7 numbers its nodes as that compiler does. */
function compilerOf(file: ts.SourceFile, prototype: object): Compiler {
  const loaded = Object.entries(require.cache).flatMap(([name, module]) => {
    const exported = COMPILER_FILE.test(name) ? (module?.exports as Partial<Compiler> | undefined) : undefined;
    return exported?.createSourceFile ? (exported as Compiler) : [];
  });
  const isMaker = ({ createSourceFile, ScriptTarget }: Compiler): boolean =>
    Object.getPrototypeOf(createSourceFile("empty.ts", "", ScriptTarget.Latest)) === prototype;
  const compiler = loaded.find(isMaker) ?? loaded.find(({ isSourceFile }) => isSourceFile(file));
  if (compiler) return compiler;
  throw new Error(
    `The linearity rules cannot find the TypeScript that parsed ${file.fileName}. Is the parser bundled?`,
  );
}
