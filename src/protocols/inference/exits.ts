/** The ways out of a function that do not drop an inferred resource. */
import ts from "typescript";
import { acquisitions, testFiles, testRunners } from "../../contracts/verbs.js";
import { accessOf, callOf } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import { hostOf } from "../../host/promises.js";
import {
  type Call,
  type Unit,
  callTaking,
  isCalled,
  isFunctionLiteral,
  lastNameOf,
  nameOfCallee,
  rootOf,
  unitOf,
} from "../../host/syntax.js";
import type { Jump } from "../../ir/graph.js";
import { destinationsOf } from "./destinations.js";
import type { Inference, ValueEvidence } from "./evidence.js";

/**
 * Whether leaving `unit` loses the resource. In a test only a `return` or a `throw` that is written does, and none does
 * before the resource is opened.
 */
export function dropsInferred(project: Project, evidence: Inference, unit: Unit, wayOut: Jump | undefined): boolean {
  if (endsRunOnFailure(unit) && wayOut?.kind !== "return" && wayOut?.kind !== "throw") return false;
  const opening = wayOut && evidence.ground !== "pair" ? openingOf(project, evidence) : undefined;
  return !wayOut || !opening || wayOut.site.end > opening.pos;
}

/** A module's top level, a function that is run there and then, or the code of a test. */
export function endsRunOnFailure(unit: Unit): boolean {
  if (ts.isSourceFile(unit) || testFiles.test(unit.getSourceFile().fileName)) return true;
  if (!isFunctionLiteral(unit)) return false;
  if (isCalled(unit)) return ts.isSourceFile(unitOf(unit));
  const call = callTaking(unit);
  // `it.each(rows)(…)` starts with the runner's name, and `t.test(…)` ends in it.
  return (
    call !== undefined && [lastNameOf(rootOf(call)), nameOfCallee(call)].some((name) => testRunners.test(name ?? ""))
  );
}

/** `client.connect()` after `const client = new Client()`, which until then holds nothing. */
function openingOf({ scopes }: Project, { creator, releaser }: ValueEvidence): Call | undefined {
  const release = releaser.form === "method" ? releaser.name : "";
  const opens = (name: string): boolean =>
    acquisitions.opening.test(name) || (name !== release && name === acquisitions.openingFor(release));
  const [destination] = ts.isNewExpression(creator) ? destinationsOf(creator) : [];
  const binding = destination && scopes.bindingOf(destination.name);
  return (binding ? scopes.mentionsOf(binding) : [])
    .flatMap((mention) => {
      const access = hostOf(mention) === hostOf(creator) ? accessOf(mention) : undefined;
      return (access && callOf(access)) ?? [];
    })
    .find((call) => opens(nameOfCallee(call)));
}
