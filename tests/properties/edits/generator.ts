// Generates async functions that hold one or two values, and lose them on some paths.
import fc from "fast-check";
import { Dice } from "../dice.js";
import { type Kind, kinds } from "./kinds.js";
import * as world from "./world.js";

const imports = [
  'import { open } from "node:fs/promises";',
  `import { ${Object.keys(world)
    .filter((name) => name !== "open")
    .join(", ")} } from "./world.js";`,
];

/** How code can leave early, and the releases that a careful exit makes first. */
interface Exit {
  readonly jump: string;
  readonly releases: readonly string[];
}

export class ProgramArbitrary extends fc.Arbitrary<string> {
  generate = (random: fc.Random) => new fc.Value(new Writer(new Dice(random, [])).program(), undefined);
  canShrinkWithoutContext = (value: unknown): value is string => typeof value === "string";
  shrink = () => fc.Stream.nil<fc.Value<string>>();
}

/** The braces and what they hold. A statement may have several lines. */
const block = (...statements: readonly string[]): string =>
  `{${["", ...statements].join("\n").replaceAll("\n", "\n  ")}\n}`;

class Writer {
  private readonly precedents: string[] = [];

  constructor(private readonly dice: Dice) {}

  program(): string {
    const body = this.enclosed({ jump: "return 0;", releases: [] }, true);
    const main = `export async function main() ${block(...body)}`;
    return [...imports, main, ...this.precedents, ""].join("\n");
  }

  /** The life of one value, perhaps in a loop or under a `catch`. */
  private enclosed(exit: Exit, isOuter: boolean): string[] {
    const inLoop = () => block(...this.life({ jump: "continue;", releases: [] }, isOuter));
    return this.dice.weighted(
      [7, () => this.life(exit, isOuter)],
      [1, () => [this.tryCatch(this.life(exit, isOuter))]],
      [1, () => [`for (let round = 0; round < 2; round++) ${inLoop()}`]],
    );
  }

  private life(outer: Exit, isOuter: boolean): string[] {
    const { dice } = this;
    const kind = dice.oneOf(kinds);
    const name = dice.freshName(kind.name);
    const spell = (text: string): string => text.replaceAll("$", name);
    const use = spell(kind.use);
    const [begin, commit, rollback] = kind.transaction?.map((call) => [`await ${spell(call)};`]) ?? [];
    const declare = () => spell(kind.prelude ?? "") + `const ${this.comment()}${name} = ${spell(kind.create)};`;
    const release = () => this.release(kind, name);
    const finish = () => [...(commit ?? []), release()];
    const giveUp = () => (kind.abandon ? [`${spell(kind.abandon)};`] : [...(rollback ?? []), release()]);
    // Only a release that is right after a failure may stand in a `finally`, where it sets a precedent.
    const guarded = () => `try ${block(`await ${use};`)} finally ${block(release())}`;
    if (!kind.publishes && dice.chance(15)) {
      this.precedents.push(`export async function ${dice.freshName("sibling")}() ${block(declare(), guarded())}`);
    }

    const reads = ["releases", "stats.held", ...(kind.writes ? Array<string>(2).fill(spell(kind.writes)) : [])];
    const count = dice.freshName("count");
    const counts = this.sometimes(50, () => [`const ${this.comment()}${count} ${this.comment()}= await ${use};`]);
    const after = (hasCount: boolean) => this.aftermath(dice.oneOf(reads), hasCount ? count : "1", isOuter);
    const work = () => {
      const exit = { jump: outer.jump, releases: [...giveUp(), ...outer.releases] };
      return Array.from({ length: dice.between(1, 2) }, () => this.step(use, exit, isOuter)).flat();
    };
    const rethrowing = () => this.tryCatch([`await ${use};`], [...giveUp(), "throw error;"]);
    const chain = () => {
      const callback = `${kind.release.startsWith("await") || commit ? "async " : ""}(${count}) =>`;
      const body = block(...this.sometimes(40, () => ["parse();"]), ...finish(), ...after(true));
      const ending = dice.oneOf(["", "", ".catch(caught)"]);
      return [`${isOuter ? dice.oneOf(["return", "await"]) : "await"} ${use}.then(${callback} ${body})${ending};`];
    };
    const rest = dice.weighted(
      [10, () => [...counts, ...work(), ...finish(), ...after(counts.length > 0)]],
      [1, () => [this.tryCatch([...work(), ...finish(), ...after(false)])]],
      [
        kind.publishes && !kind.abandon ? 0 : 1,
        () => [...counts, rethrowing(), ...finish(), ...after(counts.length > 0)],
      ],
      [kind.publishes || commit ? 0 : 2, () => [...counts, ...work(), guarded(), ...after(counts.length > 0)]],
      [2, chain],
    );
    return [declare(), ...(begin ?? []), ...rest];
  }

  private step(use: string, exit: Exit, mayNest: boolean): string[] {
    return this.dice.weighted(
      [6, () => [`await ${this.dice.oneOf([use, use, "pause()"])};${this.remark()}`]],
      [1, () => ["note(parse());"]],
      [1, () => ["note(stats.held);"]],
      [2, () => [`if (coin()) ${exit.jump}`]],
      [
        2,
        () => [`if (coin()) ${block(...exit.releases, ...this.sometimes(40, () => ["note(releases);"]), exit.jump)}`],
      ],
      [1, () => ['if (coin()) throw new Error("refused");']],
      [1, () => [this.tryCatch([`await ${use};`])]],
      [mayNest ? 2 : 0, () => this.enclosed(exit, false)],
    );
  }

  private release({ release, isOptional }: Kind, name: string): string {
    const statement = `${release.replace("$", this.comment() + name)}${this.comment()};${this.remark()}`;
    if (!isOptional) return statement;
    return `if (${name}) ${block(...this.sometimes(50, () => [`// ${this.dice.freshName("remark")}`]), statement)}`;
  }

  /** Reads what the release wrote. No read steers a later release, or to mend a leak would change the path. */
  private aftermath(read: string, count: string, mayLeave: boolean): string[] {
    const seen = this.dice.freshName("seen");
    const leaving = Number(mayLeave);
    return this.dice.weighted(
      [3, () => []],
      [2, () => [`note(${count});`]],
      [1, () => [`const ${seen} = [${read}, ${count}];`, `note(${seen});`]],
      [1, () => [`if (${read} > 0) note(${count});`]],
      [leaving * 2, () => [`return ${count};`]],
      [leaving * 2, () => [`return { count: ${count}, seen: ${read} };`]],
      [leaving, () => [`return \`\${${count}} of \${${read}}\`;`]],
      [leaving, () => [`return ${read} > 0 ? ${count} : -1;`]],
      [leaving, () => [`throw new Error(\`\${${count}} of \${${read}}\`);`]],
    );
  }

  /** Every handler calls `caught`, which is how a run knows that it met an exception. */
  private tryCatch(body: readonly string[], handler: readonly string[] = []): string {
    return `try ${block(...body)} catch (error) ${block("caught(error);", ...handler)}`;
  }

  private comment(): string {
    return this.dice.chance(10) ? `/* ${this.dice.freshName("remark")} */ ` : "";
  }

  private remark(): string {
    return this.dice.chance(10) ? ` // ${this.dice.freshName("remark")}` : "";
  }

  private sometimes(percent: number, build: () => string[]): string[] {
    return this.dice.chance(percent) ? build() : [];
  }
}
