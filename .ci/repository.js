// What the build scripts know of the repository.
import fs from "node:fs";
import path from "node:path";

export const root = path.join(import.meta.dirname, "..");

/** @type {unknown} */
const manifest = JSON.parse(fs.readFileSync(path.join(root, "package.json"), "utf8"));

export const manifestOfPlugin = /** @type {typeof import("../package.json")} */ (manifest);
