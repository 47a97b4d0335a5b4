/** The combinations of tools that the peer ranges and docs/compatibility.md stand on. */

export interface Combination {
  readonly name: string;
  readonly packages: Readonly<Record<string, string>>;
  readonly projectService: true | object;
  /** Replaces those of the fixtures' options that this compiler does not know. */
  readonly compilerOptions?: object;
}

const CURRENT = { eslint: "10.17.0", "typescript-eslint": "8.74.0", typescript: "6.0.3" };

const BEFORE_5_4 = { module: "esnext", lib: ["esnext", "dom", "dom.iterable"] };

function typescript(version: string, rest: Partial<Combination> = {}): Combination {
  return {
    name: `typescript-${version}`,
    packages: { ...CURRENT, typescript: version },
    projectService: true,
    ...rest,
  };
}

function eslint(version: string): Combination {
  return { name: `eslint-${version}`, packages: { ...CURRENT, eslint: version }, projectService: true };
}

export const matrix: readonly Combination[] = [
  {
    name: "typescript-7.1.2",
    packages: {
      ...CURRENT,
      "typescript-eslint": "8.76.0",
      typescript: "npm:@typescript/typescript6@6.0.2",
      "@typescript/native": "npm:typescript@7.1.2",
    },
    projectService: { EXPERIMENTAL_backend: "tsgo" },
  },
  typescript("5.2.2", { compilerOptions: BEFORE_5_4 }),
  typescript("5.3.3", { compilerOptions: BEFORE_5_4 }),
  typescript("5.4.5"),
  typescript("5.5.4"),
  typescript("5.6.3"),
  typescript("5.7.3"),
  typescript("5.8.3"),
  typescript("5.9.3"),
  typescript("6.0.3"),
  eslint("9.0.0"),
  eslint("9.39.4"),
  eslint("10.0.0"),
];
