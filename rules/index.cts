/** The package's entry. It is CommonJS so that `import` and `require` both give the plugin itself. */
import type * as format from "../src/index.js";
import { plugin } from "./plugin.js";

const linearity = plugin;

// eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to export types beside `export =`
declare namespace linearity {
  export type Contract = format.Contract;
  export type Contracts = format.Contracts;
  export type Specifier = format.Specifier;
}

export = linearity;
