// Files as people save them.
import type { Linter } from "eslint";
import { beforeAll, describe, expect, it } from "vitest";
import { outcome, Project, tsconfig } from "./support/project.js";
import { TICKET, faults } from "./support/samples.js";

const STRAY_TAG = `/**
 * @consumes hanlde
 */
export declare function redeem(handle: Ticket): void;
`;
/** Declares its own type, so that each way of saving it changes the tags too. */
const SAMPLE = `${TICKET}${STRAY_TAG}${faults().replace(/^import.*\n/, "")}`;

const SAVED = {
  "crlf.ts": SAMPLE.replaceAll("\n", "\r\n"),
  "cr.ts": SAMPLE.replaceAll("\n", "\r"),
  "bom.ts": `\uFEFF${SAMPLE}`,
  "bom-crlf.ts": `\uFEFF${SAMPLE.replaceAll("\n", "\r\n")}`,
  "tabs.ts": SAMPLE.replaceAll("  ", "\t").replace("@consumes h", "@consumes\th"),
  "no-final-newline.ts": SAMPLE.trimEnd(),
  "billets d'été/切符 🎫.ts": SAMPLE,
  "astral-comments.ts": SAMPLE.replaceAll("const ", "/* 🎫é */ const "),
  "tag-case.ts": SAMPLE.replace("@linear", "@Linear").replaceAll("@consumes", "@CONSUMES"),
  "markup.tsx": `${SAMPLE}export const view = <p>done</p>;\n`,
  "module.mts": SAMPLE,
  "common.cts": SAMPLE,
};

const NON_ASCII_NAME = "切符𠮷é";
const TEMPLATE = "<template>\n  <p>é 🎫 {{ 1 }}</p>\n</template>\n\n";
const SPLIT_AT = SAMPLE.indexOf("export function reused");
const [FIRST_HALF, SECOND_HALF] = [SAMPLE.slice(0, SPLIT_AT), SAMPLE.slice(SPLIT_AT).replaceAll("export ", "")];
const ONE_BLOCK = `${TEMPLATE}<script lang="ts">\n${SAMPLE}</script>\n`;
const TWO_BLOCKS = `<script lang="ts">\n${FIRST_HALF}</script>\n${TEMPLATE}<script setup lang="ts">\n${SECOND_HALF}</script>\n`;
const COMPONENTS = {
  "script.vue": ONE_BLOCK,
  "bom-crlf.vue": `\uFEFF${ONE_BLOCK.replaceAll("\n", "\r\n")}`,
  "setup.vue": `${TEMPLATE}<script setup lang="ts">\n${SAMPLE.replaceAll("export ", "")}</script>\n`,
  "two-blocks.vue": TWO_BLOCKS,
  "two-blocks-crlf.vue": TWO_BLOCKS.replaceAll("\n", "\r\n"),
  "setup-first.vue": `<script setup lang="ts">\n${SECOND_HALF}</script>\n${TEMPLATE}<script lang="ts">\n${FIRST_HALF}</script>\n`,
};

const project = new Project(
  {
    ...SAVED,
    ...COMPONENTS,
    "plain.ts": SAMPLE,
    "names.ts": SAMPLE.replace(/\bticket\b/g, NON_ASCII_NAME),
    "non-ascii-parameter.ts": `import { issue, type Ticket } from "./plain";
/** @borrows ${NON_ASCII_NAME} */
declare function show(${NON_ASCII_NAME}: Ticket): void;
const ticket = issue(); // expect: must-consume
show(ticket);
`,
    "template.vue": `<template><button @click="ticket.punch()" /></template>
<script setup lang="ts">
import { issue } from "./plain";
const ticket = issue();
const unused = issue(); // expect: must-consume
function shadows() {
  const ticket = issue(); // expect: must-consume
}
</script>
`,
    "feed.ts": `/// <reference lib="dom" />
export declare const feed: { subscribe(listener: () => void): () => void };`,
    "owner.vue": `${TEMPLATE}<script setup lang="ts">
import { feed } from "./feed";
setInterval(() => {}, 1000); // expect: must-consume
feed.subscribe(() => {});
</script>
`,
    "no-script.vue": TEMPLATE,
    "must-use.ts": `/** @mustuse */
declare function check(): boolean;
check(); // expect: must-consume
export {};
`,
    "tsconfig.json": tsconfig({ moduleDetection: "force" }, { include: ["**/*", "**/*.vue"] }),
    "eslint.config.js": `import linearity from "eslint-plugin-linearity";
      import tseslint from "typescript-eslint";
      import vueParser from "vue-eslint-parser";
      const parserOptions = { projectService: true, extraFileExtensions: [".vue"] };
      export default [
        { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parser: tseslint.parser, parserOptions } },
        {
          files: ["**/*.vue"],
          languageOptions: { parser: vueParser, parserOptions: { ...parserOptions, parser: tseslint.parser } },
        },
        linearity.configs.recommended,
      ];`,
  },
  ["vue-eslint-parser"],
);

let results: ReturnType<Project["lint"]>;
beforeAll(() => {
  results = project.lint();
});

/** A file's reports, with the text that each position stands for, so that files with other layouts compare. */
function quotedReports(name: string): string[] {
  const lines = project
    .read(name)
    .replace(/^\uFEFF/, "")
    .split(/\r\n?|\n/);
  const quoteLine = (line: number) => lines[line - 1]?.replace(/export |\/\* 🎫é \*\/ /gu, "").trim() ?? "";
  const quote = ({ line, column, endColumn, message }: Linter.LintMessage) => {
    const underlined = lines[line - 1]?.slice(column - 1, endColumn && endColumn - 1) ?? "";
    const text = message.replace(/line (\d+)/g, (_, named: string) => `<${quoteLine(Number(named))}>`);
    return `<${underlined}> in <${quoteLine(line)}>: ${text}`.replace(/\s+/g, " ").replaceAll("CONSUMES", "consumes");
  };
  return (results[name] ?? []).map(quote).sort();
}

describe("a plain file", () => {
  it("has a report of each rule, and one for the tag that names no parameter", () => {
    expect(quotedReports("plain.ts")).toEqual([
      expect.stringMatching(/^<@consumes hanlde> .* names no parameter.* handle/),
      expect.stringMatching(/ in <const other = ticket;.*second name/),
      expect.stringMatching(/ in <const ticket = issue\(\);.*<if \(early\) return;>/),
      expect.stringMatching(/ in <ticket.punch\(\); \/\/ expect.*<ticket.punch\(\);>/),
    ]);
  });

  it.each(Object.keys({ ...SAVED, ...COMPONENTS }))("has the same reports as %s", (name) => {
    expect(quotedReports(name)).toEqual(quotedReports("plain.ts"));
  });

  it("has the same reports with non-ASCII names", () => {
    const reports = quotedReports("names.ts").map((report) => report.replaceAll(NON_ASCII_NAME, "ticket"));
    expect(reports.sort()).toEqual(quotedReports("plain.ts"));
  });
});

it.each(["must-use.ts", "non-ascii-parameter.ts"])("the tag in %s has its effect", (name) => {
  const { found, wanted } = outcome(project, results, name);
  expect(found).toEqual(wanted);
});

it.each(["template.vue", "no-script.vue"])("%s owes nothing for what its template uses", (name) => {
  const { found, wanted } = outcome(project, results, name);
  expect(found).toEqual(wanted);
});

it("ends what the top level of a component starts with that component", () => {
  const { found, wanted } = outcome(project, results, "owner.vue");
  expect(found).toEqual(wanted);
});
