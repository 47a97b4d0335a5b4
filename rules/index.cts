/** The package's entry. It is CommonJS so that `import` and `require` both give the plugin itself. */
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as format from "../src/index.js";
import { plugin, rules } from "./plugin.js";

// Links each rule to its page in the package's own docs. The path is from dist/cjs/rules, where this file is built.
for (const [name, { meta }] of Object.entries(rules))
  Object.assign(meta.docs ?? {}, { url: pathToFileURL(path.join(__dirname, `../../../docs/rules/${name}.md`)).href });

const linearity = plugin;

// eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to export types beside `export =`
declare namespace linearity {
  export type Contract = format.Contract;
  export type Contracts = format.Contracts;
  export type Specifier = format.Specifier;
}

export = linearity;
