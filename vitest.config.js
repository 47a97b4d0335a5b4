import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    // Each typed test builds a TypeScript program, and some install the package.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
});
