/** Generates docs/contracts.schema.json from the contract format. `npm run schema` writes the file. */
import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { contracts, definitions } from "../../src/contracts/format.js";

/** The schema of `settings.linearity`, and of the same key in a `package.json`. */
export function jsonSchema() {
  const settings = v.strictObject({
    $schema: v.optional(v.pipe(v.string(), v.nonEmpty())),
    contracts: v.optional(contracts),
    inference: v.optional(v.boolean()),
  });
  const { $schema, $defs, ...root } = toJsonSchema(settings, {
    definitions,
    // In a pipe, the last schema is the one that states the shape. The steps before it only choose the error.
    typeMode: "output",
    ignoreActions: ["raw_check"],
    // Draft 7 has `definitions`, where later drafts have `$defs`.
    overrideRef: ({ referenceId }) => `#/definitions/${referenceId}`,
    overrideSchema({ jsonSchema: { anyOf } }) {
      const constants = anyOf?.flatMap((form) => (typeof form === "object" ? (form.const ?? []) : []));
      return anyOf && constants?.length === anyOf.length ? { enum: constants } : undefined;
    },
  });
  return { $schema, title: "Contracts for eslint-plugin-linearity", ...root, definitions: $defs };
}
