import path from "node:path";
import { defineConfig } from "vitest/config";

const installingTests = ["tests/end-to-end/**/*.test.ts", "tests/runtime/published.test.ts"];

export default defineConfig({
  resolve: { alias: { "./load.js": path.join(import.meta.dirname, "tests/support/load.ts") } },
  test: {
    // Each typed test builds a TypeScript program, and some install the package.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    projects: [
      {
        extends: true,
        test: { name: "source", include: ["tests/**/*.test.ts"], exclude: ["**/node_modules/**", ...installingTests] },
      },
      {
        extends: true,
        test: { name: "end-to-end", include: installingTests, globalSetup: "tests/end-to-end/support/global-setup.ts" },
      },
    ],
  },
});
