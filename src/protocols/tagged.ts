/** The protocols that a type's author declares with a tag, or with the name `Linear`. */
import ts from "typescript";
import type { Action, Discipline } from "../contracts/format.js";
import { conventions } from "../contracts/standard-library.js";
import { isInstalled } from "../typescript/packages.js";
import { nameOf } from "../typescript/syntax.js";
import { tagsOf } from "../typescript/tags.js";
import { type Protocol, USAGES } from "./protocol.js";
import { type Terms, termsOf } from "./terms.js";

export const LINEAR = "Linear";
const DISCIPLINES = ["linear", "affine", "mustUse"] as const;

/** What every tagged type has. The tags on its members add the rest, as they do for a type of any other source. */
const termsWith = (...consumedBy: Action[]): Terms =>
  termsOf({
    discipline: "linear",
    consumedBy: [{ member: [...conventions.disposeMembers], repeatable: true }, ...consumedBy],
    allFailAfter: ["methods", "properties"],
  });
const OBJECT = termsWith();
const FUNCTION = termsWith({ call: true });

/** The discipline that a class, interface or type alias is marked with. */
export function markOn(declaration: ts.Node): Discipline | undefined {
  const tags = tagsOf(declaration);
  const tagged = DISCIPLINES.find((discipline) => tags.some((tag) => tag.name === discipline));
  if (tagged || nameOf(declaration) !== LINEAR || isInstalled(declaration.getSourceFile())) return tagged;
  const parameters = ts.getEffectiveTypeParameterDeclarations(declaration as ts.DeclarationWithTypeParameters);
  return parameters.length === 1 ? "linear" : undefined;
}

export function taggedProtocol(name: string, discipline: Discipline, declaration: ts.Node, type?: ts.Type): Protocol {
  return {
    name,
    usage: USAGES[discipline],
    evidence: { source: "tag", declaration },
    terms: type?.getCallSignatures().length ? FUNCTION : OBJECT,
    isMoveOnly: discipline !== "mustUse",
    type,
  };
}
