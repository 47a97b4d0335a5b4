/** How a value's protocol differs once a class keeps it. */
import { entries, unreferencing } from "../../contracts/lifetimes.js";
import type { Project } from "../../host/project.js";
import { nameOfCallee } from "../../host/syntax.js";
import { isKey } from "../../ir/paths.js";
import { query } from "../../query/table.js";
import { inResult } from "../effects.js";
import type { Protocol } from "../protocol.js";

/** A method is checked for the one entry that it is about, so whatever key it asks for is that entry's. */
export const protocolOfEntry = query(({ callees }: Project, protocol: Protocol): Protocol => ({
  ...protocol,
  effectsOf(use) {
    const [step, ...rest] = use.inside;
    if (use.position === "receiver" && step !== undefined && !isKey(step)) {
      if (callees.matches(use.call, [entries.reading])) return [inResult(rest)];
      if (callees.matches(use.call, [entries.dropping])) return [{ kind: "replace" }];
    }
    return protocol.effectsOf?.(use);
  },
}));

/** A class that clears a timer means to, whether or not the process would wait for it. */
export function protocolOfKept(protocol: Protocol): Protocol {
  return {
    ...protocol,
    effectsOf: (use) => (nameOfCallee(use.call) === unreferencing ? [] : protocol.effectsOf?.(use)),
  };
}
