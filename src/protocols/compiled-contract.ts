/**
 * A contract with its shorthands spelt out: what creates a value, what releases it, and what fails afterwards. Tags and
 * inference write contracts too, so the models read only this form.
 */
import type ts from "typescript";
import type {
  Action,
  Callback,
  Callee,
  Contract,
  Creator,
  Exemption,
  Lifecycle,
  Loan,
  Specifier,
} from "../contracts/format.js";
import { contractsInForce } from "../contracts/in-force.js";
import type { Settings } from "../contracts/settings.js";
import { canonicalPackage, manifestsIn, packagesIn } from "../host/packages.js";
import { SpecifierIndex, many } from "../host/specifiers.js";
import { isCapitalised } from "../host/syntax.js";
import { memoize } from "../support/memo.js";

export interface Rule {
  readonly outcome: "consumes" | "handsOver" | "fails";
  readonly action: Action;
  /** The names of a `member` action. */
  readonly members: readonly string[];
  /** The functions of a `passedTo` action, or the properties of an `assignedTo`. */
  readonly callees: readonly Specifier[];
}

/** An entry of a contract, with its `call` looked up among the contract's types. */
type Located<Entry> = Omit<Entry, "call"> & { readonly callees: readonly Specifier[] };

export interface CompiledContract {
  readonly contract: Contract;
  readonly types: readonly Specifier[];
  readonly creators: readonly Located<Creator>[];
  readonly loans: readonly Located<Loan>[];
  readonly exemptions: readonly Located<Exemption>[];
  readonly lifecycle: Lifecycle | undefined;
  readonly scopeEnders: readonly Specifier[];
  /** Earlier rules win. */
  readonly rules: readonly Rule[];
  /** The members that test the value, each with what it gives once the value is consumed. */
  readonly status: ReadonlyMap<string, boolean>;
  /** Where the library's own functions are declared. */
  readonly packages: readonly Specifier[];
  readonly succeed: readonly Specifier[];
  readonly fail: readonly Specifier[];
}

export const compileContract = memoize((contract: Contract): CompiledContract => {
  const types = many(contract.type);
  const locate = (callee: Callee): Specifier[] =>
    typeof callee === "string" ? types.map((type) => ({ ...type, name: callee })) : [callee];
  const rulesFor = (outcome: Rule["outcome"], actions: readonly (string | Action)[] = []): Rule[] =>
    actions.map((written) => {
      const action = typeof written === "string" ? { member: written } : written;
      const targets = "passedTo" in action ? action.passedTo : "assignedTo" in action ? action.assignedTo : [];
      const members = "member" in action ? many(action.member) : [];
      return { outcome, action, members, callees: many(targets).flatMap(locate) };
    });
  const creators = (contract.createdBy ?? []).map((written) => {
    const { call, ...details } = typeof written === "object" && "call" in written ? written : { call: written };
    return { ...details, callees: locate(call) };
  });
  const { lifecycle, effectsRunBy = [] } = contract;
  const effects = effectsRunBy.map((call): Callback => ({ call: locate(call), runs: "repeatedly", result: "cleanup" }));
  return {
    contract,
    types,
    creators,
    loans: (contract.lentBy ?? []).map(({ call, ...details }) => ({ ...details, callees: locate(call) })),
    exemptions: (contract.exemptFrom ?? []).map(({ call, ...details }) => ({ ...details, callees: locate(call) })),
    lifecycle:
      effects.length > 0 ? { ...lifecycle, callbacks: [...effects, ...(lifecycle?.callbacks ?? [])] } : lifecycle,
    scopeEnders: (contract.sweptBy ?? []).flatMap(locate),
    rules: [
      ...rulesFor("consumes", contract.consumedBy),
      ...rulesFor("handsOver", contract.handedOverBy),
      ...rulesFor("fails", contract.failsAfter),
    ],
    status: new Map(Object.entries(contract.status ?? {})),
    packages: [...types, ...creators.flatMap((creator) => creator.callees)].filter(
      (specifier) => specifier.from === "package",
    ),
    succeed: (contract.wrapper?.succeed ?? []).flatMap(locate),
    fail: (contract.wrapper?.fail ?? []).flatMap(locate),
  };
});

/** The contracts in force, less those of packages that the program does not have, which then cost nothing. */
export function contractsFor(program: ts.Program, settings: Settings): CompiledContract[] {
  const present = packagesIn(program);
  const mayMatch = (specifier: Specifier): boolean =>
    specifier.from !== "package" || many(specifier.package).some((name) => present.has(canonicalPackage(name)));
  return contractsInForce(settings, manifestsIn(program))
    .map(compileContract)
    .filter(({ contract, types, creators, loans, rules, lifecycle }) => {
      const origins = types.length > 0 ? types : [...creators, ...loans, ...rules].flatMap(({ callees }) => callees);
      return (contract.typesWithMember ?? lifecycle) !== undefined || origins.some(mayMatch);
    });
}

/** The contracts, indexed by the functions that have each role, so that a call is matched against all at once. */
export const contractIndexes = memoize((contracts: readonly CompiledContract[]) => ({
  succeed: new SpecifierIndex(contracts, ({ succeed }) => succeed),
  fail: new SpecifierIndex(contracts, ({ fail }) => fail),
  frameworks: new SpecifierIndex(contracts, ({ lifecycle }) => functionsOf(lifecycle)),
  creators: new SpecifierIndex(contracts, ({ creators }) =>
    creators.flatMap(({ callbackParameter, callees }) => (callbackParameter === undefined ? callees : [])),
  ),
  neverThrowing: new SpecifierIndex(contracts, ({ creators, rules, succeed, fail }) => [
    ...creators.flatMap(({ neverThrows, callees }) => (neverThrows ? callees : [])),
    ...rules.flatMap(({ action, callees }) => (action.neverThrows ? callees : [])),
    ...succeed,
    ...fail,
  ]),
  callbackGivers: new SpecifierIndex(contracts, ({ creators, loans }) =>
    [...creators, ...loans].flatMap(({ callbackParameter, callees }) =>
      callbackParameter === undefined ? [] : callees,
    ),
  ),
  /** The contracts whose values have no type of their own, and are known by the functions that take them. */
  untyped: new SpecifierIndex(contracts, ({ contract, types, rules }) =>
    types.length === 0 && !contract.onlyIfCreated
      ? rules.flatMap(({ outcome, callees }) => (outcome === "consumes" ? callees : []))
      : [],
  ),
}));

/** The functions of a framework that only an owner calls. */
export function functionsOf({ calling, callbacks = [], refs = [] }: Lifecycle = {}): Specifier[] {
  return [calling, ...[...callbacks, ...refs].map(({ call }) => call)].flatMap(many);
}

export function membersThat(outcome: Rule["outcome"], { rules }: CompiledContract): string[] {
  return rules.flatMap((rule) => (rule.outcome === outcome ? rule.members : []));
}

/** The names of the methods and functions that release a value, or take it over. */
export function releasesOf({ rules }: CompiledContract): string[] {
  return rules.flatMap(({ outcome, members, callees }) =>
    outcome === "fails" ? [] : [...members, ...calledNames(callees)],
  );
}

export function isAllowedAfter({ contract, status }: CompiledContract, name: string): boolean {
  const matches = (pattern: string): boolean =>
    pattern.endsWith("*")
      ? name.startsWith(pattern.slice(0, -1)) && isCapitalised(name.slice(pattern.length - 1))
      : name === pattern;
  return status.has(name) || (contract.allowedAfter?.some(matches) ?? false);
}

/** `Pool.connect` is called as `connect`, and `new Request` as `Request`. */
export function calledNames(specifiers: readonly Specifier[]): string[] {
  return specifiers.flatMap((specifier) => many(specifier.name).map((name) => name.replace(/^.*[. ]/, "")));
}

/**
 * Whether the result of a creator may be dropped, because the lock can also be released on its receiver: `await
 * mutex.acquire(); mutex.release();`
 */
export function mayBeIgnored(compiled: CompiledContract): boolean {
  return compiled.contract.releasedOnReceiverBy !== undefined && isConsumedByCalling(compiled);
}

export function isConsumedByCalling({ rules }: CompiledContract): boolean {
  return rules.some(({ outcome, action }) => outcome === "consumes" && "call" in action);
}
