/** A Result of one's own, known by its shape: `{ ok: true; value: T } | { ok: false; error: E }`. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { resultNames } from "../contracts/results.js";
import type { Project } from "../host/project.js";
import { unionsIn } from "../host/unions.js";

/** The members of `type` that carry the error, if it is a union of a success and a failure. */
export function failuresOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  const members = type.isUnion() ? type.types : [];
  if (!members.every((member) => tsutils.isTypeFlagSet(member, ts.TypeFlags.Object | ts.TypeFlags.Intersection)))
    return [];
  const typeIn = (member: ts.Type, name: string): ts.Type | undefined => {
    const property = member.getProperty(name);
    return property && checker.getTypeOfSymbol(property);
  };
  const failures = members.filter((member) => isError(typeIn(member, resultNames.error)));
  const [success, ...otherSuccesses] = members.filter((member) => !failures.includes(member));
  if (!success || failures.length === 0) return [];

  const tellsApart = (name: string): boolean => {
    const own = typeIn(success, name);
    const others = failures.map((failure) => typeIn(failure, name));
    if (!own || !tsutils.isTypeFlagSet(own, ts.TypeFlags.Unit)) return false;
    if (otherSuccesses.some((member) => typeIn(member, name) !== own)) return false;
    // With a name for each of many members, it is a union of events or states, of which one happens to be an error.
    if (members.length > 2 && tsutils.isTypeFlagSet(own, ts.TypeFlags.StringOrNumberLiteral)) return false;
    return name === resultNames.error || others.every((other) => other && other !== own && isLiteral(other));
  };
  return success.getProperties().some(({ name }) => tellsApart(name)) ? failures : [];
}

/** Whether `type` is the failure of such a union that its own file declares, as what a `fail(error)` returns is. */
export function isFailureShape({ checker, declarations }: Project, type: ts.Type): boolean {
  if (type.isUnion() || !type.getProperty(resultNames.error)) return false;
  const [declaration] = declarations.lineageOf(type);
  const unions = declaration ? unionsIn(declaration.getSourceFile()) : [];
  return unions.some((union) =>
    failuresOf(checker, checker.getTypeAtLocation(union)).some(
      (failure) => declarations.lineageOf(failure)[0] === declaration,
    ),
  );
}

function isError(type: ts.Type | undefined): boolean {
  const absent = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Never | ts.TypeFlags.BooleanLiteral;
  return type !== undefined && !tsutils.unionConstituents(type).every(({ flags }) => (flags & absent) !== 0);
}

function isLiteral(type: ts.Type): boolean {
  return tsutils.unionConstituents(type).every((part) => tsutils.isTypeFlagSet(part, ts.TypeFlags.Literal));
}
