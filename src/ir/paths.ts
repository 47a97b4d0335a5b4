/** The way from a container to a value inside it: property names, indices, and the steps below. */
export type Path = readonly string[];

/** What a promise resolves to. */
export const AWAITED = "<awaited>";
/** Some element of an array or a set. */
export const ELEMENT = "[]";
/** Some value of a map. */
export const ENTRY = "<entry>";
/** The value of a Result or an Option. */
export const PAYLOAD = "<payload>";
/** A lock that is held on an object. */
export const LOCK = "<lock>";
/** The listeners that have a function as their handler, by event: `handler.<listener>.close`. */
export const LISTENER = "<listener>";
/** What an object came from and can still reach, as a page can its browser. */
export const PARENT = "<parent>";
/** The value that a function acts on without being given it, as express's `next` does on the response. */
export const COMPANION = "<companion>";

/** The value that calling a function releases, as a callback's `done` does. */
export const RELEASER = "<releaser>";

export function startsWith(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((step, index) => step === path[index]);
}

export function samePath(left: Path, right: Path): boolean {
  return left.length === right.length && startsWith(left, right);
}

export function isIndex(step: string | undefined): boolean {
  return step !== undefined && /^\d+$/.test(step);
}

export function isElement(step: string | undefined): boolean {
  return step === ELEMENT || isIndex(step);
}

/** Whether a value at `actual` is among those that `pattern` describes, where `ELEMENT` stands for any index. */
export function fitsPath(actual: Path, pattern: Path): boolean {
  return (
    actual.length === pattern.length &&
    pattern.every((step, index) => step === actual[index] || (step === ELEMENT && isIndex(actual[index])))
  );
}

/** The path to a value after its container is awaited: `path` without a leading `AWAITED`. */
export function afterAwait(path: Path): Path {
  return path[0] === AWAITED ? path.slice(1) : path;
}

/** The path to a value from a promise of its container: `path` with one leading `AWAITED`, as promises do not nest. */
export function promised(path: Path): Path {
  return [AWAITED, ...afterAwait(path)];
}

/** Whether a step is a property's name or an index, and not a synthetic step such as `ELEMENT` or `AWAITED`. */
export function isKey(step: string): boolean {
  return step !== ELEMENT && !step.startsWith("<");
}
