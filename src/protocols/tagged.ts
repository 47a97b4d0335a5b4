/** The protocols that a type's author declares with a tag, or with the name `Linear`. */
import ts from "typescript";
import type { Action, Discipline } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import { unionsIn } from "../host/declarations.js";
import { isInstalled } from "../host/packages.js";
import type { Project } from "../host/project.js";
import { hasModifier, nameOf } from "../host/syntax.js";
import { consumesReceiver, hasTags, tagsOf } from "../host/tags.js";
import { query } from "../query/table.js";
import { type CompiledContract, compileContract } from "./compiled-contract.js";

export const LINEAR = "Linear";
const DISCIPLINES = ["linear", "affine", "mustUse"] as const;

/** The contract that all tagged types share. The tags on their members add the rest. */
const contractWith = (...consumedBy: Action[]): CompiledContract =>
  compileContract({
    discipline: "linear",
    consumedBy: [{ member: [...conventions.disposeMembers], repeatable: true }, ...consumedBy],
    allFailAfter: ["methods", "properties"],
  });
export const taggedContracts = { object: contractWith(), function: contractWith({ call: true }) };

/** The discipline that a class, interface or type alias is marked with. */
export function markOn(declaration: ts.Node): Discipline | undefined {
  const tags = tagsOf(declaration);
  const tagged = DISCIPLINES.find((discipline) => tags.some((tag) => tag.name === discipline));
  if (tagged || nameOf(declaration) !== LINEAR || isInstalled(declaration.getSourceFile())) return tagged;
  const parameters = ts.getEffectiveTypeParameterDeclarations(declaration as ts.DeclarationWithTypeParameters);
  return parameters.length === 1 ? "linear" : undefined;
}

/** Whether a class, an interface or an alias of an object type has a method that is tagged `@consumes`. */
export function hasConsumingMethod(declaration: ts.Node): boolean {
  if (!hasTags(declaration.getSourceFile())) return false;
  const owner = ts.isTypeAliasDeclaration(declaration) ? declaration.type : declaration;
  const hasMembers = ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner) || ts.isTypeLiteralNode(owner);
  const members: readonly ts.Node[] = hasMembers ? owner.members : [];
  return consumesReceiver(members.filter((member) => !hasModifier(member, ts.SyntaxKind.StaticKeyword)));
}

/** For each type that a `@mustUse` union names as a member, that union. A library's own types, such as `Error`, are left out. */
export const mustUseUnions = query(({ program, declarations, matcher }: Project): ReadonlyMap<ts.Node, ts.Node> => {
  const unions = program
    .getSourceFiles()
    .filter((file) => !matcher.isLib(file) && hasTags(file))
    .flatMap(unionsIn)
    .filter((union) => markOn(union) === "mustUse");
  return new Map(
    unions.flatMap((union) =>
      union.type.types
        .filter(ts.isTypeReferenceNode)
        .flatMap((member) => declarations.at(member.typeName))
        .filter((member) => member.getSourceFile() === union.getSourceFile() || !isInstalled(member.getSourceFile()))
        .map((member) => [member, union] as const),
    ),
  );
});
