import type { Contract } from "../format.js";

/** A provider with none of these hooks lives as long as the process. */
export const nest: Contract = {
  discipline: "linear",
  lifecycle: {
    setUpBy: ["onModuleInit", "onApplicationBootstrap"],
    awaitsSetUp: true,
    endedBy: ["onModuleDestroy", "beforeApplicationShutdown", "onApplicationShutdown"],
  },
};
