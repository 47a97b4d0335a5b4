// What the generator knows at a point of the function that it is writing. It only steers: the oracle is the judge.
import type { Spellings } from "./syntax.js";

export interface Variable {
  readonly name: string;
  readonly isOptional: boolean;
  readonly isAssignable: boolean;
  /** Declared optional, and tested since. */
  readonly isNarrowed?: boolean;
}

/** A test of a local, and its negation. */
export type Test = readonly [string, string];

/** A way to jump, and the channels that its destination expects to be still owed. */
export interface Exit {
  /** `break` or `continue` with any label, `return`, `throw`, or `leave` for the end of a callback. */
  readonly jump: string;
  /** How `leave` is written. */
  readonly text?: string | Spellings;
  readonly owed: readonly string[];
  /** Taking it is legal, but probably a fault. */
  readonly isRisky?: boolean;
}

export interface Scope {
  readonly depth: number;
  readonly variables: readonly Variable[];
  /** Channels that are not consumed yet. */
  readonly live: readonly string[];
  /** Live channels that no enclosing `finally` will consume. */
  readonly owed: readonly string[];
  readonly stableTests: readonly Test[];
  readonly flags: readonly string[];
  readonly exits: readonly Exit[];
  readonly canAwait: boolean;
  /** Whether the parameter `notify` is there to call. */
  readonly canNotify: boolean;
}

export const functionScope: Scope = {
  depth: 0,
  variables: [],
  live: [],
  owed: [],
  stableTests: [],
  flags: [],
  exits: [
    { jump: "return", owed: [] },
    { jump: "throw", owed: [] },
  ],
  canAwait: true,
  canNotify: false,
};

export function nested(scope: Scope): Scope {
  return { ...scope, depth: scope.depth + 1 };
}

export function declaring(scope: Scope, variable: Variable): Scope {
  return { ...scope, variables: [...scope.variables.filter(({ name }) => name !== variable.name), variable] };
}

export function owing(scope: Scope, variable: Variable): Scope {
  const { name } = variable;
  return { ...declaring(scope, variable), live: [...scope.live, name], owed: [...scope.owed, name] };
}

export function afterConsuming(scope: Scope, { name }: Variable): Scope {
  return { ...scope, live: without(scope.live, name), owed: without(scope.owed, name) };
}

/** Inside a `try` whose `finally` consumes the channel, on whichever way out. */
export function guarding(scope: Scope, { name }: Variable): Scope {
  const exits = scope.exits.map((exit) => ({
    ...exit,
    owed: without(exit.owed, name),
    isRisky: exit.isRisky === true || exit.owed.includes(name),
  }));
  return { ...scope, owed: without(scope.owed, name), exits };
}

/** Adds jumps that land where `destination` holds, hiding outer ones that are spelt the same. */
export function withExits(scope: Scope, jumps: readonly string[], destination = scope): Scope {
  const outer = scope.exits.filter(({ jump }) => !jumps.includes(jump));
  return { ...scope, exits: [...outer, ...jumps.map((jump) => ({ jump, owed: destination.owed }))] };
}

export function withRiskyExits(scope: Scope, isRisky: (exit: Exit) => boolean = () => true): Scope {
  return { ...scope, exits: scope.exits.map((exit) => (isRisky(exit) ? { ...exit, isRisky: true } : exit)) };
}

/** Inside a `try` with a `catch`, where consuming on the way out may throw and so come back. */
export function catching(scope: Scope): Scope {
  return withExits(
    withRiskyExits(scope, (exit) => abandonedBy(scope, exit).length > 0),
    ["throw"],
  );
}

export interface CallbackTraits {
  readonly isAsync: boolean;
  /** Only the callback that is written out in a chain may assign a channel of the function around it. */
  readonly mayAssign: boolean;
  readonly leave: string | Spellings;
}

/** In the body of a callback that ends where `afterwards` holds. TypeScript does not carry narrowing in or out of one. */
export function inCallback(scope: Scope, afterwards: Scope, { isAsync, mayAssign, leave }: CallbackTraits): Scope {
  const variables = scope.variables.map(({ name, isOptional, isAssignable, isNarrowed = false }) => ({
    name,
    isOptional: isOptional || isNarrowed,
    isAssignable: isAssignable && mayAssign && !isOptional,
  }));
  const exits = [
    ...scope.exits.filter(({ jump }) => jump === "throw"),
    { jump: "leave", text: leave, owed: afterwards.owed },
  ];
  return { ...scope, variables, exits, canAwait: isAsync };
}

/** The variable as this scope knows it. */
export function lookUp(scope: Scope, variable: Variable): Variable {
  return scope.variables.find(({ name }) => name === variable.name) ?? variable;
}

export function liveVariables(scope: Scope): Variable[] {
  return scope.variables.filter(({ name }) => scope.live.includes(name));
}

/** Live channels that can be passed as they are. */
export function presentVariables(scope: Scope): Variable[] {
  return liveVariables(scope).filter(({ isOptional }) => !isOptional);
}

/** In a `finally`, which cannot rely on channels that a jump consumes on its way out. */
export function inFinally(scope: Scope): Scope {
  return withRiskyExits({ ...scope, live: [] }, (exit) => abandonedBy(scope, exit).length > 0);
}

export function safeExits(scope: Scope): Exit[] {
  return scope.exits.filter(({ isRisky, owed }) => !isRisky && owed.every((name) => scope.owed.includes(name)));
}

export function abandonedBy(scope: Scope, exit: Exit): Variable[] {
  return scope.variables.filter(({ name }) => scope.owed.includes(name) && !exit.owed.includes(name));
}

export function canThrowSafely(scope: Scope): boolean {
  return safeExits(scope).some((exit) => exit.jump === "throw" && abandonedBy(scope, exit).length === 0);
}

function without(names: readonly string[], unwanted: string): string[] {
  return names.filter((name) => name !== unwanted);
}
