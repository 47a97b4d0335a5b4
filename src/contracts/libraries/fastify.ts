import type { Contract } from "../format.js";

const setters = ["header", "headers", "removeHeader", "type"];

const reply: Contract = {
  discipline: "affine",
  type: { from: "package", package: "fastify", name: "FastifyReply" },
  // Fastify answers a failure to serialise by itself, and only logs a second send.
  consumedBy: [{ member: ["send", "redirect", "callNotFound"], neverThrows: true }],
  failsAfter: [{ member: setters }],
  status: { sent: true },
  returnsReceiver: [...setters, "code", "status", "serializer", "send", "redirect"],
};

/** An instance is disposable, but usually lives as long as the process, and most of its methods return it. */
const instance: Contract = {
  discipline: "exempt",
  type: { from: "package", package: "fastify", name: "FastifyInstance" },
};

export const fastify: readonly Contract[] = [reply, instance];
