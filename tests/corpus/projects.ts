interface Common {
  readonly name: string;
  /** Where the project's own build differs from the defaults that the corpus gives every project. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
}

/** The `src` that a package ships, its tests included. Its version is pinned in `dependencies/package.json`. */
export interface Package extends Common {
  readonly kind: "package";
}

/** Part of a repository, less its tests. The typings that matter to it are pinned in `typings/<name>/`. */
export interface Application extends Common {
  readonly kind: "application";
  readonly repository: string;
  readonly commit: string;
  readonly linted: readonly string[];
  /** Folders that are there only to be imported. */
  readonly imported?: readonly string[];
}

export type Project = Package | Application;

const withDom = ["esnext", "dom"];

export const projects: readonly Project[] = [
  { kind: "package", name: "@huggingface/hub", compilerOptions: { lib: withDom } },
  { kind: "package", name: "openai", compilerOptions: { lib: withDom } },
  { kind: "package", name: "@livekit/agents", compilerOptions: { lib: withDom } },
  { kind: "package", name: "livekit-client", compilerOptions: { lib: withDom } },
  { kind: "package", name: "matrix-js-sdk", compilerOptions: { lib: withDom } },
  {
    kind: "package",
    name: "@trpc/server",
    compilerOptions: { lib: withDom, paths: { "@trpc/server/*": ["./src/*"] } },
  },
  {
    kind: "package",
    name: "mongodb",
    compilerOptions: { useUnknownInCatchVariables: false, useDefineForClassFields: false },
  },
  { kind: "package", name: "@apollo/gateway", compilerOptions: { useUnknownInCatchVariables: false } },
  { kind: "package", name: "pg-transactional-outbox" },
  { kind: "package", name: "rxjs", compilerOptions: { lib: withDom } },
  {
    kind: "application",
    name: "formsg",
    repository: "https://github.com/opengovsg/FormSG.git",
    commit: "d315f88e8be2a7af4656ccdeb152475cd954e6f8",
    linted: ["src"],
    imported: ["shared"],
    compilerOptions: { lib: withDom, jsx: "preserve", paths: { "src/*": ["./src/*"], "shared/*": ["./shared/*"] } },
  },
  {
    kind: "application",
    name: "adcp",
    repository: "https://github.com/adcontextprotocol/adcp.git",
    commit: "4439b1871329488ce24b213e88d855849fb41187",
    linted: ["server/src"],
  },
  {
    kind: "application",
    name: "excalidraw",
    repository: "https://github.com/excalidraw/excalidraw.git",
    commit: "4872083c044491b6d5c96ae134a75464f96d6831",
    linted: ["excalidraw-app", "packages/excalidraw"],
    imported: ["packages"],
    compilerOptions: {
      lib: withDom,
      jsx: "react-jsx",
      paths: {
        "@excalidraw/excalidraw": ["./packages/excalidraw/index.tsx"],
        "@excalidraw/excalidraw/*": ["./packages/excalidraw/*"],
        "@excalidraw/common/*": ["./packages/common/src/*"],
        "@excalidraw/element/*": ["./packages/element/src/*"],
        "@excalidraw/math/*": ["./packages/math/src/*"],
        "@excalidraw/utils/*": ["./packages/utils/src/*"],
        "@excalidraw/*": ["./packages/*/src/index.ts"],
      },
    },
  },
  {
    kind: "application",
    name: "grist",
    repository: "https://github.com/gristlabs/grist-core.git",
    commit: "f98cda95ac9a39d27c976c9db84ca131bf020f84",
    linted: ["app/server", "app/gen-server"],
    imported: ["app/common", "app/plugin", "stubs/app"],
    compilerOptions: {
      lib: withDom,
      experimentalDecorators: true,
      strictPropertyInitialization: false,
      useUnknownInCatchVariables: false,
      paths: { "app/*": ["./app/*", "./stubs/app/*"] },
    },
  },
];

export const projectNames = projects.map(({ name }) => name);

export function isTest(file: string): boolean {
  return /(^|\/)(tests?|__tests__|__mocks__)\/|\.(test|spec)\.tsx?$/.test(file);
}
