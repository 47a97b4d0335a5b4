/** The names asked for on the command line, or the defaults when there are none. */
export function choose<Name extends string>(
  asked: readonly string[],
  known: readonly Name[],
  defaults: readonly Name[] = known,
): readonly Name[] {
  const unknown = asked.filter((name) => name !== "all" && !known.some((candidate) => candidate === name));
  if (unknown.length > 0) throw new Error(`Unknown: ${unknown.join(", ")}. Expected "all" or: ${known.join(", ")}.`);
  if (asked.includes("all")) return known;
  return asked.length === 0 ? defaults : known.filter((name) => asked.includes(name));
}
