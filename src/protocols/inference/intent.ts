/** The first ground: the function that makes a value releases it, in a `finally` block or on its way to a normal end. */
import type ts from "typescript";
import { callOf } from "../../host/mentions.js";
import type { Project } from "../../host/project.js";
import { hostOf } from "../../host/promises.js";
import { bindingNaming, isUsing } from "../../host/scope.js";
import { type Call, type Unit, isAssignment, isCall, isWritten, nameOfCallee, wrapped } from "../../host/syntax.js";
import { nonNullable } from "../../host/types.js";
import { type Destination, alternativesOf, destinationsOf, valueTypeOf } from "./destinations.js";
import type { ReleaseCall } from "./evidence.js";
import { isCallersToRelease } from "./lookups.js";
import { canRelease, releaseOf } from "./releases.js";
import type { Resource } from "./resource.js";
import { type Standing, areInOtherArms, standingOf } from "./standing.js";

export interface Intent extends ReleaseCall, Destination {
  readonly standing: Standing;
  /** The variable, where it is released. */
  readonly subject: ts.Node;
}

export function byIntent(project: Project, creator: Call): Resource | undefined {
  const intent = intentOf(project, creator);
  if (!intent) return undefined;
  const { call, releaser, standing, path, subject } = intent;
  if (!isCallersToRelease(project, creator, releaser, standing)) return undefined;
  // A test of one part may tell that the other parts are missing.
  if (path.length > 0 && valueTypeOf(project, creator).isUnion()) return undefined;
  const type = nonNullable(project.types.of(subject));
  return { evidence: { ground: "intent", creator, releaser, release: call }, type, path };
}

/** The release by which a function shows that it owes the result of `creator`. One in a `finally` block comes first. */
export function intentOf(project: Project, creator: Call): Intent | undefined {
  const intents = destinationsOf(creator).flatMap((destination) => intentsFor(project, creator, destination));
  return intents.find(({ standing }) => standing === "finally") ?? intents.at(-1);
}

function intentsFor(project: Project, creator: Call, destination: Destination): Intent[] {
  const { scopes } = project;
  const { name } = destination;
  const unit = hostOf(creator);
  const binding = scopes.bindingOf(name);
  if (!binding || hostOf(binding) !== unit || isUsing(binding)) return [];
  const later = scopes.mentionsOf(binding).filter(({ pos }) => pos >= creator.end);
  const replacement = later.find((mention) => hostOf(mention) === unit && isReplaced(mention, creator));
  const released = later
    .filter(({ pos }) => !replacement || pos < replacement.pos)
    .flatMap((subject) => {
      const release = releaseOf(project, subject);
      return release && canRelease(release.releaser, creator) ? runsOf(project, { ...release, subject }, unit) : [];
    });
  const calls = released.map(({ call }) => call);
  return released.flatMap((release) => {
    const standing = standingOf(release.call, creator, name, calls);
    return standing ? { ...release, ...destination, standing } : [];
  });
}

/** Whether the variable is given something else, which is then what a later release is about. */
function isReplaced(mention: ts.Node, creator: Call): boolean {
  const { parent } = wrapped(mention);
  if (!isAssignment(parent) || !isWritten(mention) || areInOtherArms(creator, mention)) return false;
  return alternativesOf(parent.right).some((value) => isCall(value) && nameOfCallee(value) !== nameOfCallee(creator));
}

/** A release in a local function, such as `cleanUp`, stands where `home` calls that function. */
export function runsOf<R extends { readonly call: Call; readonly subject: ts.Node }>(
  { scopes }: Project,
  release: R,
  home: Unit,
): R[] {
  const closure = hostOf(release.call);
  if (closure === home) return [release];
  const binding = bindingNaming(closure);
  if (!binding || !standingOf(release.call, closure, release.subject)) return [];
  return scopes.mentionsOf(binding).flatMap((mention) => {
    const call = callOf(mention);
    return call && hostOf(call) === home ? { ...release, call } : [];
  });
}
