export interface CorpusPackage {
  /** Its version is pinned in `dependencies/package.json`. */
  readonly name: string;
  /** Where the package's own build differs from the defaults that the corpus gives every project. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
}

const withDom = ["esnext", "dom", "dom.iterable", "dom.asynciterable"];

export const corpusPackages: readonly CorpusPackage[] = [
  { name: "@huggingface/hub", compilerOptions: { lib: withDom } },
  { name: "openai", compilerOptions: { lib: withDom } },
  { name: "@livekit/agents" },
  { name: "@trpc/server", compilerOptions: { lib: withDom, paths: { "@trpc/server/*": ["./src/*"] } } },
  { name: "mongodb", compilerOptions: { useUnknownInCatchVariables: false, useDefineForClassFields: false } },
  { name: "@apollo/gateway", compilerOptions: { useUnknownInCatchVariables: false } },
  { name: "pg-transactional-outbox" },
  { name: "rxjs", compilerOptions: { lib: withDom } },
];

export const corpusPackageNames = corpusPackages.map(({ name }) => name);
