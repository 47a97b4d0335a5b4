/** Inference for a set-up: what a function connects for a later owner is owed until it is handed over. */
import ts from "typescript";
import { releases } from "../contracts/lexicon.js";
import { acquisitions } from "../contracts/names.js";
import { accessOf } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { type Call, isAsync, lastNameOf, nameOfCallee } from "../host/syntax.js";
import { constructionsReturnedBy, copiesOf, destinationsOf, hasPlainMethod, valueTypeOf } from "../host/values.js";
import type { Engine } from "../ownership/engine.js";
import { freshnessOf } from "./freshness.js";
import type { Resource } from "./resource.js";

/** A connection or a process that its function keeps in a variable, and that has a method to end it. */
export function bySetUp(engine: Engine, creator: Call): Resource | undefined {
  const [variable] = destinationsOf(creator).filter(({ path }) => path.length === 0);
  if (!variable || !isConnected(engine, creator)) return undefined;
  const type = valueTypeOf(engine, creator);
  const name = releases.ofConnection.find((method) => hasPlainMethod(engine, type, method));
  if (name === undefined || freshnessOf(engine, creator) !== "fresh") return undefined;
  return {
    evidence: { rule: "setUp", creator, releaser: { form: "method", name } },
    type,
    path: [],
    traits: { owedOnIntent: "untilHandedOver" },
  };
}

/** Whether `call` connects what it gives, or its result is connected: by its function, or by the one that makes it. */
function isConnected(project: Project, call: Call): boolean {
  const connects = (value: ts.Node): boolean =>
    copiesOf(project, [value]).some((copy) => acquisitions.connecting.test(lastNameOf(accessOf(copy) ?? call) ?? ""));
  const body = ts.isCallExpression(call) ? project.callees.bodyOf(call) : undefined;
  if (acquisitions.connecting.test(nameOfCallee(call))) return true;
  return ts.isNewExpression(call)
    ? connects(call)
    : body !== undefined && isAsync(body) && constructionsReturnedBy(project, body).some(connects);
}
