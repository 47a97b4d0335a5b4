// The generator and the oracle, checked against each other. The plugin has no part in these tests.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Batch, isTypeError } from "./batch.js";
import { differ } from "./comparison.js";
import { allFeatures, chainFeatures, type Feature } from "./features.js";
import { FunctionArbitrary } from "./generator.js";
import { oracleFor } from "./oracle.js";
import { printFunction, withLineNumbers } from "./printer.js";
import { assertNoneFails, drawSample, noTimeout } from "./sampling.js";
import type { GeneratedFunction } from "./syntax.js";

const forms: Record<string, RegExp> = {
  "if and else": /\} else \{/,
  while: /while \(coin\(\)\) \{/,
  "while (true)": /while \(true\)/,
  do: /do \{/,
  for: /for \(.+;\n/,
  "for (;;)": /for \(;;\)/,
  "for…of": / of list\(\)/,
  break: /break;\n/,
  continue: /continue;/,
  "break out of a labelled block": /break block/,
  "break out of a labelled loop": /break loop/,
  "labelled continue": /continue loop/,
  "switch fallthrough": /send\(\);\n *\}\n *case/,
  "default before a case": /^( +)default: \{\n(\1 .*\n)*\1\}\n\1case/m,
  "catch with finally": /^( +)\} catch \{\n(\1 .*\n)*\1\} finally/m,
  "try inside try": /try \{\n *try \{/,
  "try inside catch": /catch \{\n *try \{/,
  "try inside finally": /finally \{\n *try \{/,
  "break out of finally": /^( +)\} finally \{\n(\1 .*\n)*\1 {2}break/m,
  "continue out of finally": /^( +)\} finally \{\n(\1 .*\n)*\1 {2}continue/m,
  "return out of finally": /^( +)\} finally \{\n(\1 .*\n)*\1 {2}return/m,
  "&&": /&&\n *\(channel/,
  "||": /\|\|\n *\(channel/,
  "??": / \?\? /,
  "??=": / \?\?= /,
  ternary: /\?\n *\(channel/,
  "optional chain": /channel\d+\?\.close/,
  "optional call that skips its argument": /\?\.take/,
  "null check": /channel\d+ [!=]==? (null|undefined)/,
  "truthiness test": /if \(!?channel\d+\)/,
  await: /await /,
  throw: /throw new/,
  rethrow: /throw error/,
  "call that never returns": /fail\(\)/,
  "bare return": /return;/,
  "returned channel": /return channel/,
  reassignment: /^ *channel\d+ = /m,
  "block scope": /^ *\{$/m,
  parameter: /^ *channel\d+: Channel,/m,
  "move into a callee": /take\(channel/,
  flag: /^ *(flag\d+) = true;[^]*if \(!\1\)/m,
  "repeated test": /if \((size\d+ > 1)\)[^]*if \(!\(\1\)\)/,
};

const featureForms: Record<Feature, RegExp[]> = {
  chains: [
    /await \S+\.then\(/,
    /\}\)\.catch\(/,
    /\}\)\.finally\(/,
    /\}, (async )?\(\) =>/,
    /\.then\((async )?\(channel/,
  ],
  returnedChains: [/^ {2}return \S+\.(then|catch|finally)\(/m, /=> \{\n *return \S+\.(then|catch|finally)\(/],
  namedCallbacks: [/\.then\(step\d+\)/, /\.catch\(step/, /\.finally\(step/, /function step\d+\(channel/],
  backgroundChains: [/void \S+\.(then|catch|finally)\(/],
  immediateCallbacks: [/\}\)\(\);/, /await \(async/, /^ *step\d+\(\);/m],
  repeatedCallbacks: [/forEach/],
  helpers: [/lendPlain\(channel/, /closeMoved\(channel\d/, /closeAndThrow\(channel/, /= passBack\(channel/],
  asyncHelpers: [/await sendLater\(channel/, /await closeLater\(channel/, /await closeAndReject\(channel/],
  failingHelpers: [/sendAndClose\(channel/, /await closeOnSuccess\(channel/],
  pendingUses: [/void sendLater/, /return sendLater/, /await job/, /Promise\.all\(/, /void sendFirst/],
  quietAwaits: [/allSettled/, /await pauseQuietly/],
  knownThrows: [/validate\(\)/, /JSON\.parse/, /notify\(\)/],
  orderedCalls: [/openDisposable/, /close\(\);\n *note/],
  escapes: [/archive\(channel/, /shelf\.push/, / as Handle/, /later\(\(\) =>/, / of other/],
};

function sourcesWith(features: readonly Feature[], numRuns: number): string[] {
  return fc.sample(new FunctionArbitrary(features), { seed: 1, numRuns }).map((generated) => printFunction(generated));
}

describe("generated functions", () => {
  const plain = sourcesWith([], 300);

  it("hold every form of control flow", () => {
    const missing = Object.entries(forms).filter(([, pattern]) => !plain.some((source) => pattern.test(source)));
    expect(missing.map(([form]) => form)).toEqual([]);
  });

  it.each(allFeatures)("hold the forms of %s when it is on, and only then", (feature) => {
    const sources = sourcesWith([feature], 200);
    const patterns = featureForms[feature];
    expect(patterns.filter((pattern) => !sources.some((source) => pattern.test(source)))).toEqual([]);
    expect(patterns.filter((pattern) => plain.some((source) => pattern.test(source)))).toEqual([]);
  });

  it("type-check with every feature on, in both styles", () => {
    const functions = fc.sample(new FunctionArbitrary(allFeatures), { seed: 1, numRuns: 50 });
    const problems = (["chain", "await"] as const).flatMap((style) =>
      new Batch(functions, style).typeProblems().flat(),
    );
    expect(problems.filter(isTypeError)).toEqual([]);
  });

  const { functions, title } = drawSample(60, chainFeatures);

  it(`have the same faults as their await forms, ${title}`, { timeout: noTimeout }, () => {
    const judge = (some: readonly GeneratedFunction[]) =>
      some.map((generated) => ({
        generated,
        asChain: oracleFor(printFunction(generated))("await"),
        asAwait: oracleFor(printFunction(generated, "await"))("await"),
      }));
    assertNoneFails(
      judge(functions),
      ({ asChain, asAwait }) => asAwait !== undefined && differ(asChain?.faults, asAwait.faults, asChain),
      judge,
      ({ generated, asChain, asAwait }) =>
        [
          JSON.stringify(asChain?.faults),
          withLineNumbers(printFunction(generated)),
          JSON.stringify(asAwait?.faults),
          withLineNumbers(printFunction(generated, "await")),
        ].join("\n"),
    );
  });
});
