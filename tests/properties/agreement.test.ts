// The rules must report exactly the drops and reuses that happen when generated functions are run.
// LINEARITY_RUNS sets how many functions, and LINEARITY_SEED which.
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { compare, describeComparison, disagrees, shrinkDisagreement, type Comparison } from "./comparison.js";
import { implicitThrowsOptions, type ImplicitThrows } from "./execution.js";
import { FunctionArbitrary } from "./generator.js";
import { printFunction } from "./printer.js";
import { integerSetting } from "./settings.js";

const runs = integerSetting("LINEARITY_RUNS", 700);
const seed = integerSetting("LINEARITY_SEED", 1);
const functionsPerFile = 100;
const noTimeout = 0;

// Under "all" little but try/finally is correct, and a third of that would crowd out the other forms.
const leastCorrectShare: Record<ImplicitThrows, number> = { none: 1 / 3, await: 1 / 3, all: 1 / 7 };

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

describe(`${String(runs)} generated functions, LINEARITY_SEED=${String(seed)}`, () => {
  const functions = fc.sample(new FunctionArbitrary(), { seed, numRuns: runs });
  const comparisons: Comparison[] = [];

  const under = (option: ImplicitThrows): Comparison[] =>
    comparisons.filter(({ implicitThrows }) => implicitThrows === option);

  beforeAll(async () => {
    for (let start = 0; start < functions.length; start += functionsPerFile) {
      comparisons.push(...compare(functions.slice(start, start + functionsPerFile)));
      // A worker that never yields is taken for dead.
      await setImmediate();
    }
  }, noTimeout);

  it("hold every form", () => {
    const sources = functions.map((generated) => printFunction(generated));
    const missing = Object.entries(forms).filter(([, pattern]) => !sources.some((source) => pattern.test(source)));
    expect(missing.map(([form]) => form)).toEqual([]);
  });

  it("type-check", () => {
    const illTyped = comparisons.find(({ typeErrors }) => typeErrors.length > 0);
    expect(illTyped && describeComparison(illTyped)).toBeUndefined();
  });

  describe.each(implicitThrowsOptions)("with implicitThrows %j", (option) => {
    it("are a fair mix of correct and faulty, with few skipped", async ({ annotate }) => {
      const verdicts = under(option).flatMap(({ verdict }) => verdict ?? []);
      const shares = {
        // Correct in earnest: something was owed where paths parted, and every one of them settled it.
        correct:
          verdicts.filter(({ faults, branchedWhileOwing }) => {
            return branchedWhileOwing && faults.drops.length + faults.reuses.length === 0;
          }).length / runs,
        dropping: verdicts.filter(({ faults }) => faults.drops.length > 0).length / runs,
        reusing: verdicts.filter(({ faults }) => faults.reuses.length > 0).length / runs,
        skipped: (runs - verdicts.length) / runs,
      };
      await annotate(JSON.stringify(shares));
      expect(shares.correct).toBeGreaterThanOrEqual(leastCorrectShare[option]);
      expect(shares.dropping).toBeGreaterThan(0.1);
      expect(shares.reusing).toBeGreaterThan(0.1);
      expect(shares.skipped).toBeLessThan(0.005);
    });

    it("get exactly the reports that running them shows", { timeout: noTimeout }, () => {
      const disagreements = under(option).filter(disagrees);
      const size = ({ generated }: Comparison): number => printFunction(generated).length;
      const [shortest] = disagreements.toSorted((left, right) => size(left) - size(right));
      if (shortest) {
        expect.fail(
          `${String(disagreements.length)} disagree with LINEARITY_SEED=${String(seed)} LINEARITY_RUNS=${String(runs)}. ` +
            `One of them, shrunk:\n${describeComparison(shrinkDisagreement(shortest))}`,
        );
      }
    });
  });
});
