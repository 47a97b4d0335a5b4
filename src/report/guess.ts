/** The inference behind a finding, restated as the contract that would make it certain. */
import ts from "typescript";
import * as v from "valibot";
import type { Subject } from "../checks/findings.js";
import { type Action, type Contract, type Specifier, contracts } from "../contracts/format.js";
import { releases } from "../contracts/lexicon.js";
import { accessOf } from "../host/mentions.js";
import { ambientModuleOf, isInstalled, packageOf } from "../host/packages.js";
import type { Project } from "../host/project.js";
import { named } from "../host/specifiers.js";
import { type Call, calleeOf, isCall, memberOf, nameOfCallee } from "../host/syntax.js";
import { destinationsOf, hasPlainMethod, valueTypeOf } from "../host/values.js";
import type { Releaser } from "../protocols/evidence.js";
import type { Guess } from "./diagnostic.js";

/** Nothing unless the value is inferred, and its creator is declared. `isReuse`: the fault is a use after release. */
export function guessOf(project: Project, { protocol, site }: Subject, isReuse = false): Guess | undefined {
  const { evidence, compiled } = protocol;
  if (evidence.source !== "inference") return undefined;
  const { creator } = evidence;
  const callee = identify(project, creator);
  // A contract names functions, and cannot tie two calls together by their arguments.
  if (!callee?.specifier || evidence.rule === "pair") return callee && { ...callee, specifier: undefined };

  const { types, callees, matcher } = project;
  const type = valueTypeOf(project, creator);
  const declared = callees.declaredResultOf(creator);
  // A contract binds the whole result of every call, so it cannot name a part, or one type of a generic function.
  const isPart = destinationsOf(creator).some(({ path }) => path.length > 0);
  const release = actionOf(project, evidence.releaser);
  if (!release || isPart || (declared && types.unwrapPromise(declared).isTypeParameter())) return callee;

  // Inference accepts any release, such as `rollback` for `commit`, so the contract must too. `clearCache` is none.
  const isRelease = (name: string): boolean =>
    (releases.method.test(name) || (releases.settling.test(name) && !/[A-Z]/.test(name))) &&
    hasPlainMethod(project, type, name);
  const others = types.membersOf(type).flatMap(({ name }) => (isRelease(name) ? { member: name } : []));
  const { status = {}, owedAfter, guardsWork } = compiled.contract;
  const file = callees.declarationOf(creator)?.getSourceFile();
  const access = isReuse ? accessOf(site) : undefined;
  const failing = access && memberOf(access);
  const contract: Contract = {
    discipline: "linear",
    createdBy: [callee.specifier],
    consumedBy: [release, ...others].map((own) => ({ ...own, repeatable: true })),
    ...("passedTo" in release && { onlyIfCreated: true }),
    // The platform's timers and streams usually need no release.
    ...(file && (matcher.isLib(file) || packageOf(file) === "node") && { owedOnIntent: true }),
    ...(failing !== undefined && { failsAfter: [failing] }),
    ...(Object.keys(status).length > 0 && { status }),
    ...(owedAfter && { owedAfter }),
    ...(guardsWork && { guardsWork }),
  };
  return isValid(contract) ? { ...callee, contract } : callee;
}

function actionOf(project: Project, releaser: Releaser): Action | undefined {
  if (releaser.form !== "argument") return releaser.form === "call" ? { call: true } : { member: releaser.name };
  const call = ts.findAncestor(releaser.callee.parent, isCall);
  const passedTo = call && identify(project, call)?.specifier;
  return passedTo && { passedTo };
}

/** The callee's declaration, and the narrowest specifier that matches the call. */
function identify({ callees, declarations, matcher }: Project, call: Call): Guess | undefined {
  const isNew = ts.isNewExpression(call);
  // The signature sees through `const { open } = api`, but that of an inherited constructor belongs to another class.
  const signature = isNew ? undefined : callees.signaturesOf(call)[0]?.declaration;
  const found = [signature ?? [], declarations.at(calleeOf(call))].flat().map((declaration): Guess => {
    const file = declaration.getSourceFile();
    const own = named(declaration).names.findLast((spelling) => !spelling.endsWith("*"));
    const name = (isNew ? "new " : "") + (own ?? nameOfCallee(call));
    const library = isInstalled(file) ? (ambientModuleOf(declaration) ?? packageOf(file)) : undefined;
    const specifier: Specifier = matcher.isLib(file)
      ? { from: "lib", name }
      : library === undefined
        ? { from: "file", path: file.fileName, name }
        : { from: "package", package: library, name };
    const works = callees.matches(call, [specifier]) && isValid({ discipline: "exempt", createdBy: [specifier] });
    return { declaration: `${file.fileName}:${String(declaration.pos)}`, name, ...(works && { specifier }) };
  });
  return found.find(({ specifier }) => specifier) ?? found[0];
}

/** The format refuses some names that code may have, such as one with a space. */
function isValid(contract: Contract): boolean {
  return v.is(contracts, { contract });
}
