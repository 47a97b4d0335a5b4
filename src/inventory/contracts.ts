/** Whether what a contract names is declared anywhere. A contract that matches no declaration checks nothing. */
import type ts from "typescript";
import type { Contracts, Specifier } from "../contracts/format.js";
import { contractsIn } from "../contracts/resolve.js";
import { compileContract } from "../protocols/compiled-contract.js";
import { Matcher, many, named } from "../host/specifiers.js";
import { someNode } from "../host/walk.js";

/** A key of a contract that does nothing unless one of its specifiers matches. */
export interface Anchor {
  readonly contract: string;
  readonly key: "type" | "createdBy";
  readonly specifiers: readonly Specifier[];
}

export function anchorsOf(contracts: Contracts): Anchor[] {
  return Object.entries(contracts)
    .flatMap(([contract, entry]) =>
      contractsIn(entry)
        .map(compileContract)
        .flatMap(({ types, creators }): Anchor[] => [
          { contract, key: "type", specifiers: types },
          { contract, key: "createdBy", specifiers: creators.flatMap(({ callees }) => callees) },
        ]),
    )
    .filter(({ specifiers }) => specifiers.length > 0);
}

export function isDeclaredIn(program: ts.Program, { specifiers }: Anchor): boolean {
  const matcher = new Matcher(program);
  return specifiers.some((specifier) => {
    // A constructor may be inherited, so its class stands for it.
    const names = many(specifier.name).map((name) => name.replace(/^new /, ""));
    const words = names.map((name) => name.match(/[\p{ID_Continue}$]+/gu) ?? []);
    const mayDeclare = ({ text }: ts.SourceFile): boolean =>
      words.some((all) => all.every((word) => text.includes(word)));
    const wanted = [{ ...specifier, name: names }];
    const declares = (node: ts.Node): boolean => "name" in node && matcher.matches([named(node)], wanted);
    return program.getSourceFiles().some((file) => mayDeclare(file) && someNode(file, declares));
  });
}
