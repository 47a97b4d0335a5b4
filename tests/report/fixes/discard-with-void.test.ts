import { testsOf } from "./apply.js";

const { rewrites, declines } = testsOf(
  "discardWithVoid",
  `import { type Result, type ResultAsync, err } from "neverthrow";
import { coin, openChannel } from "./core/fixtures.js";
declare function save(): Result<1, string>;
declare function upload(): ResultAsync<1, string>;
`,
);

rewrites("discards a statement's Result", "\n-/* try */ save();\n+/* try */ void save();");
rewrites("still waits", "\n-await upload();\n+void (await upload());");
rewrites("discards the end of a condition", "\n-coin() && save();\n+coin() && void save();");
rewrites("discards what a caller ignores", "\n-[1].forEach(() => save());\n+[1].forEach(() => void save());");

declines("for an error that lacks its return", `err("lost");`);
declines("for a variable", "function f() { const saved = save(); }");
declines("for a linear value", "openChannel();");
