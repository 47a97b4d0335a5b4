#!/usr/bin/env node
import { createRequire } from "node:module";
import process from "node:process";
import manifest from "../../package.json" with { type: "json" };

// A reader such as `head` may leave early, which changes nothing about the exit code.
for (const stream of [process.stdout, process.stderr])
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    if (stream === process.stdout)
      process.stderr.write(`linearity: The output could not be written: ${error.message}\n`);
    process.exit(2);
  });

// pnpm and Yarn hand over the project's TypeScript whatever its version, and only 5.2 to 6 has the API that is needed.
const { version } = createRequire(import.meta.url)("typescript/package.json") as { version: string };
const [major = 0, minor = 0] = version.split(".").map(Number);

if (major === 6 || (major === 5 && minor >= 2)) {
  const { main } = await import("./main.js");
  process.exitCode = await main(process.argv.slice(2), process);
} else {
  process.stderr.write(
    `linearity: It needs TypeScript ${manifest.peerDependencies.typescript}, and was installed with ${version}. Remove it from the project, and run \`npx ${manifest.name}\`, which brings its own.\n`,
  );
  process.exitCode = 2;
}
