/** Has the earlier reads of a body read a clone, which leaves the original for the last. */
import ts from "typescript";
import type { Reuse } from "../../checks/findings.js";
import { finalizers } from "../../contracts/suggestions.js";
import type { Noted } from "../../ownership/solution.js";
import type { Context } from "../../protocols/context.js";
import { membersThat } from "../../protocols/terms.js";
import { callTaking, isCalled, wrapped } from "../../typescript/syntax.js";
import { isNullable, typeOfMember } from "../releases.js";
import { releasesBefore, siteOf } from "./reachable.js";
import { type Edit, type Suggestion, insert } from "./suggestion.js";

const { clone } = finalizers;

export function readAClone(context: Context, reuse: Reuse): Suggestion | undefined {
  const { terms, usage } = reuse.protocol;
  // A clone of a linear value would be one more to consume.
  if (usage !== "atMostOnce" || !membersThat("fails", terms).includes(clone)) return undefined;
  if (!["after", "maybeAfter", "earlierIteration"].includes(reuse.misuse.how)) return undefined;
  const edits = releasesBefore(reuse).map((release) => cloneAt(context, release));
  return edits.length > 0 && edits.every((edit) => edit !== undefined) ? { messageId: "readAClone", edits } : undefined;
}

function cloneAt(context: Context, { node, by: { site } }: Noted<"release">): Edit | undefined {
  const type = context.checker.getTypeAtLocation(site).getNonNullableType();
  const copy = typeOfMember(context, type, clone)?.getCallSignatures()[0]?.getReturnType();
  if (!copy || !ts.isExpression(site)) return undefined;
  const { parent } = wrapped(site);
  if (ts.isPropertyAccessExpression(parent) && isCalled(parent)) {
    const [ours, theirs] = [type, copy].map((owner) => context.declarations.memberOf(owner, parent.name.text));
    const isSameMethod = theirs !== undefined && theirs.valueDeclaration === ours?.valueDeclaration;
    return isSameMethod ? insert(parent.name.getStart(), `${clone}().`) : undefined;
  }
  const standsIn =
    callTaking(site) === siteOf(node) && !isNullable(context, site) && copy.getSymbol() === type.getSymbol();
  return standsIn ? insert(site.end, `.${clone}()`) : undefined;
}
