/** Packs once for all the tests that install the package. */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { TestProject } from "vitest/node";
import { pack, type Tarballs } from "./pack.js";

declare module "vitest" {
  interface ProvidedContext {
    scratch: string;
    tarballs: Tarballs;
  }
}

export default function setup(project: TestProject): () => void {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "linearity-end-to-end-")));
  project.provide("scratch", scratch);
  project.provide("tarballs", pack(path.join(scratch, "checkout")));
  return () => {
    fs.rmSync(scratch, { recursive: true, force: true });
  };
}
