/** Inference by signature: a result is a resource if its creator is named for acquiring, and it can be released. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import { isIgnored } from "../host/awaits.js";
import type { Project } from "../host/project.js";
import { type Call, nameOfCallee, receiverOf } from "../host/syntax.js";
import { nonNullable } from "../host/types.js";
import { hasPlainMethod, needsNothing, valueTypeOf } from "../host/values.js";
import type { Engine } from "../ownership/engine.js";
import type { Releaser } from "../protocols/evidence.js";
import { freshnessOf, freshnessOfResult } from "./freshness.js";
import type { Resource } from "./resource.js";

export function bySignature(engine: Engine, creator: Call): Resource | undefined {
  if (!acquisitions.creator.test(nameOfCallee(creator))) return undefined;
  const type = valueTypeOf(engine, creator);
  const name = releases.bySignature.find((method) => hasPlainMethod(engine, type, method));
  const releaser: Releaser | undefined = name
    ? { form: "method", name }
    : isReleaser(engine, type)
      ? { form: "call" }
      : undefined;
  if (!releaser || isOfPlatform(engine, creator) || freshnessOf(engine, creator) !== "fresh") return undefined;
  return isLeftToReceiver(engine, creator) || isLeftInField(engine, creator)
    ? undefined
    : { evidence: { rule: "signature", creator, releaser }, type, path: [] };
}

/** Whether `type` is a function that needs no arguments and returns `void`, or a promise of `void`. */
function isReleaser({ types }: Project, type: ts.Type): boolean {
  const [signature] = types.signaturesOf(type);
  if (!signature || !needsNothing(signature)) return false;
  const result = types.resultOf(signature);
  return tsutils.isTypeFlagSet(types.promisedBy(result) ?? result, ts.TypeFlags.VoidLike);
}

/** Whether TypeScript's default library declares the creator, like `window.open`. Its resources have contracts. */
function isOfPlatform({ callees, program }: Project, creator: Call): boolean {
  const file = callees.declarationOf(creator)?.getSourceFile();
  return file !== undefined && program.isSourceFileDefaultLibrary(file);
}

/** Whether the result is ignored and the receiver can release instead, as in `lock.acquire(); lock.unlock()`. */
function isLeftToReceiver(project: Project, creator: Call): boolean {
  const receiver = isIgnored(creator) ? receiverOf(creator) : undefined;
  const type = receiver && nonNullable(project.types.of(receiver));
  const unlocks = ({ name }: ts.Symbol): boolean =>
    type !== undefined && releases.returning.test(name) && hasPlainMethod(project, type, name);
  return type !== undefined && project.types.membersOf(type).some(unlocks);
}

/** Whether the result is ignored and the callee keeps it to release later, as in `this.current = lock; return lock`. */
function isLeftInField(engine: Engine, creator: Call): boolean {
  const body = isIgnored(creator) ? engine.callees.bodyOf(creator) : undefined;
  return body !== undefined && freshnessOfResult(engine, body) === "kept";
}
