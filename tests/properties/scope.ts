// What the generator knows at a point of the function that it is writing. It only steers: the oracle is the judge.

export interface Variable {
  readonly name: string;
  readonly isOptional: boolean;
  readonly isAssignable: boolean;
}

/** A test of a local, and its negation. */
export type Test = readonly [string, string];

/** A way to jump, and the channels that its destination expects to be still owed. */
export interface Exit {
  /** `break` or `continue` with any label, `return` or `throw`. */
  readonly jump: string;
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
