import path from "node:path";
import { defineConfig } from "vitest/config";

const installingTests = ["tests/end-to-end/**/*.test.ts", "tests/runtime/published.test.ts"];

const sourceTests = {
  name: "source",
  include: ["tests/**/*.test.ts"],
  exclude: ["**/node_modules/**", ...installingTests],
};
const endToEndTests = {
  name: "end-to-end",
  include: installingTests,
  globalSetup: "tests/end-to-end/support/global-setup.ts",
};

/** The fixtures and the fast unit tests, for `npm run test:quick`. They must take under a minute on two cores. */
const quickTests = {
  name: "quick",
  include: [
    "tests/fixtures.test.ts",
    "tests/{contracts,host,query,lower,ownership,protocols,report,rules,runtime}/**/*.test.ts",
  ],
  exclude: [
    ...sourceTests.exclude,
    "tests/ownership/size.test.ts", // checks very large functions
    "tests/report/fixes/**", // compiles and checks the result of each fix
    "tests/rules/independence.test.ts", // goes through all the fixtures again
    "tests/runtime/leaks.test.ts", // collects garbage, which is slow in a shared heap
  ],
  // The files share one copy of the compiler and of the parsed libraries, which take most of a unit test's time.
  isolate: false,
};

export default defineConfig(({ mode }) => ({
  resolve: { alias: { "./load.js": path.join(import.meta.dirname, "tests/support/load.ts") } },
  test: {
    // Each typed test builds a TypeScript program, and some install the package.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    projects: (mode === "quick" ? [quickTests] : [sourceTests, endToEndTests]).map((test) => ({ extends: true, test })),
  },
}));
