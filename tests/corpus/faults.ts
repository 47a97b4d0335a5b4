import type { Place } from "./places.js";

/** No edit adds or removes a line, so a report's line means the same in the original. */
interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Fault {
  /** It is planted at one in this many places at a time. */
  readonly batches: number;
  readonly editsAt: (place: Place) => Edit[];
}

export const faults = {
  // The `finally` stays, so the function itself shows what it owes.
  "early-exit": {
    batches: 1,
    editsAt({ tryStatement }) {
      const start = tryStatement.getStart();
      return [{ start, end: start, text: 'if (Date.now() % 2) throw new Error("A planted fault."); ' }];
    },
  },
  // Only the type, the creator or other callers can show it now, so most callers must keep their release.
  "no-release": {
    batches: 5,
    editsAt: ({ releases }) =>
      releases.map((call) => ({
        start: call.getStart(),
        end: call.end,
        // A promise, because the release may have been awaited or chained.
        text: `Promise.resolve(${call.getText().replace(/[^\r\n]/g, "")})`,
      })),
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof faults;

export const faultNames = Object.keys(faults) as FaultName[];

export function plant(fault: Fault, places: readonly Place[], source: string): string {
  return places
    .flatMap((place) => fault.editsAt(place))
    .sort((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), source);
}
