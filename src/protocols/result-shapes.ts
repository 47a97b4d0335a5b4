/** A Result of one's own, known by its shape: `{ ok: true; value: T } | { ok: false; error: E }`. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { resultNames } from "../contracts/results.js";
import { unionsIn } from "../host/declarations.js";
import type { Project } from "../host/project.js";
import { query } from "../query/table.js";

/** The members of `type` that carry the error, if it is a union of a success and a failure. */
export const failuresOf = query(({ types }: Project, type: ts.Type): readonly ts.Type[] => {
  const members = type.isUnion() ? type.types : [];
  if (!members.every((member) => tsutils.isTypeFlagSet(member, ts.TypeFlags.Object | ts.TypeFlags.Intersection)))
    return [];
  const failures = members.filter((member) => isError(types.typeOfMember(member, resultNames.error)));
  const [success, ...otherSuccesses] = members.filter((member) => !failures.includes(member));
  if (!success || failures.length === 0) return [];

  const tellsApart = (name: string): boolean => {
    const own = types.typeOfMember(success, name);
    const others = failures.map((failure) => types.typeOfMember(failure, name));
    if (!own || !tsutils.isTypeFlagSet(own, ts.TypeFlags.Unit)) return false;
    if (otherSuccesses.some((member) => types.typeOfMember(member, name) !== own)) return false;

    return name === resultNames.error || others.every((other) => other && other !== own && isLiteral(other));
  };
  // With a name for each of many members, it is a union of events or states, of which one happens to be an error.
  const namesState = ({ name }: ts.Symbol): boolean =>
    new Set(members.map((member) => types.typeOfMember(member, name)).filter((own) => own?.isLiteral())).size > 2;
  const properties = types.membersOf(success);
  return properties.some(({ name }) => tellsApart(name)) && !properties.some(namesState) ? failures : [];
});

/** Whether `type` is the failure of such a union that its own file declares, as what a `fail(error)` returns is. */
export function isFailureShape(project: Project, type: ts.Type): boolean {
  const { declarations, types } = project;
  if (type.isUnion() || !types.memberOf(type, resultNames.error)) return false;
  const [declaration] = declarations.lineageOf(type);
  const unions = declaration ? unionsIn(declaration.getSourceFile()) : [];
  return unions.some((union) =>
    failuresOf(project, types.exactAt(union)).some((failure) => declarations.lineageOf(failure)[0] === declaration),
  );
}

function isError(type: ts.Type | undefined): boolean {
  const absent = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Never | ts.TypeFlags.BooleanLiteral;
  return type !== undefined && !tsutils.unionConstituents(type).every(({ flags }) => (flags & absent) !== 0);
}

function isLiteral(type: ts.Type): boolean {
  return tsutils.unionConstituents(type).every((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Literal));
}
