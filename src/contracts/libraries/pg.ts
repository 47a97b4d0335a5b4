import type { Contract, Specifier } from "../format.js";

/** The three contracts of pg, for any package that declares its types. `names` adds the aliases that a bundler gave one. */
export function pgContracts(packages: readonly string[], names = (name: string) => [name]): readonly Contract[] {
  const declared = (name: string, member = ""): Specifier => ({
    from: "package",
    package: packages,
    name: names(name).map((owner) => owner + member),
  });
  const connect = declared("Pool", ".connect");

  const pooledClient: Contract = {
    discipline: "linear",
    type: declared("PoolClient"),
    createdBy: [connect, { call: connect, callbackParameter: 1, errorFirst: true, releaserParameter: 2 }],
    consumedBy: [{ member: "release", neverThrows: true }],
    afterFailure: { safe: true, needsRollback: true },
    // The pool hands the same object to its next caller, so a late query runs on someone else's connection.
    failsAfter: ["query"],
    releaseDoesNotWait: true,
  };

  const client: Contract = {
    discipline: "linear",
    type: declared("Client"),
    createdBy: names("Client").map((name) => `new ${name}`),
    owedAfter: ["connect"],
    consumedBy: [{ member: "end", repeatable: true, neverThrows: true }],
    afterFailure: { safe: true },
    // One that listens for notifications is meant to stay.
    handedOverBy: ["on"],
    failsAfter: ["connect", "query"],
  };

  // An idle pool closes its connections by itself, so it need not be ended.
  const pool: Contract = {
    discipline: "affine",
    type: declared("Pool"),
    consumedBy: [{ member: "end", repeatable: "ifCaught", neverThrows: true }],
    failsAfter: ["connect", "query"],
    status: { ending: true, ended: true },
  };

  return [pooledClient, client, pool];
}

export const pg = pgContracts(["pg", "pg-pool"]);
