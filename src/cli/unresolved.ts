/** The one warning about imports with no typings. It names the packages that have a contract, and counts the rest. */
import { isBuiltin } from "node:module";
import path from "node:path";
import type { Contract } from "../index.js";
import { isBuiltIn } from "../contracts/in-force.js";
import { canonicalPackage } from "../host/packages.js";
import { many } from "../host/specifiers.js";
import type { UnresolvedImport } from "../inventory/imports.js";
import { compileContract, functionsOf } from "../protocols/compiled-contract.js";
import { largestFirst } from "./groups.js";
import { resolve } from "./paths.js";
import { plural } from "./print/words.js";
import type { Warning } from "./report.js";

const NODE = "@types/node";
const LIST = new Intl.ListFormat("en-GB");

/** A contract names the package that declares a type, and these are imported in its place. */
const REEXPORTED = new Map([
  ["express-serve-static-core", /^express$/],
  ["playwright-core", /^(?:playwright|@playwright\/test)$/],
  ["@sentry/core", /^@sentry\//],
  ["@tensorflow/tfjs-core", /^@tensorflow\/tfjs/],
]);

export function warnOfUnresolved(imports: readonly UnresolvedImport[], contracts: readonly Contract[]): Warning[] {
  const described = contracts.flatMap(packagesOf);
  const matters = (name: string): boolean =>
    name === NODE || described.some((own) => own === name || REEXPORTED.get(own)?.test(name));
  const targets = largestFirst(imports, targetOf);
  const named = targets.filter(([name]) => matters(name));
  const first = (named[0] ?? targets[0])?.[1][0];
  if (!first) return [];
  const names = named.map(([name]) => name);
  const others = targets.length - named.length;
  const subjects = names.map((name) => (name === NODE ? "Node's modules" : name));
  if (others > 0) subjects.push(plural(others, names.length > 0 ? "other module" : "imported module"));
  const typings = names.some((name) => name !== NODE) ? ", with the @types of any that has no typings of its own" : "";
  const install = names.length > 0 ? ` Install ${LIST.format(names)}${typings}.` : "";
  const message = `Values may go unchecked, as there are no typings for ${LIST.format(subjects)}.${install} --inventory lists each import.`;
  return [{ kind: "import", message, at: first.at, imports }];
}

/** The package or the file that is imported. Node's modules count as one, since one package has all their typings. */
function targetOf({ specifier, at }: UnresolvedImport): string {
  if (isBuiltin(specifier)) return NODE;
  return specifier.startsWith(".") ? resolve(path.dirname(at.file), specifier) : packageIn(specifier);
}

function packageIn(specifier: string): string {
  return /^(?:@[^/]+\/)?\w[^/]*/.exec(specifier)?.[0] ?? specifier;
}

/** The packages that a contract needs the typings of. A built-in exemption checks nothing, so it needs none. */
function packagesOf(contract: Contract): string[] {
  if (contract.discipline === "exempt" && isBuiltIn(contract)) return [];
  const { packages, loans, lifecycle } = compileContract(contract);
  return [
    ...packages,
    ...loans.flatMap(({ callees }) => callees),
    ...functionsOf(lifecycle),
    ...many(lifecycle?.decoratedBy),
  ]
    .flatMap((specifier) => (specifier.from === "package" ? many(specifier.package) : []))
    .map((name) => packageIn(canonicalPackage(name)));
}
