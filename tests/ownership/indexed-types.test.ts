// An indexed type reaches a member without naming it as code does.
import path from "node:path";
import { describe, expect, it } from "vitest";
import { createProgram, fixtures, lintFile, readProject, reported } from "../support/lint.js";

const dependency = path.join(fixtures, "node_modules/store/index.d.ts");
const { options } = readProject(fixtures);
const store = `import type { Result } from "neverthrow";
  export interface Store { save(): Result<number, Error>; load(): Result<number, Error> }
  export type Key = "save";
  import type { PoolClient } from "pg";
  export interface Clients { reader: PoolClient; writer: PoolClient }`;

function lint(typings: string, code: string) {
  const caller = path.join(fixtures, "caller.ts");
  const files = { [dependency]: `${store} ${typings}`, [caller]: code };
  return reported(lintFile(createProgram([caller], options, files), caller));
}

describe.each(['"save"', "`save`", '("save")', '"save" | "load"', "keyof Store", "Key"])("Store[%s]", (key) => {
  const imports = `import type { Key, Store } from "store";`;

  it("in the function that calls it", () => {
    expect(lint("", `${imports} export function run(act: Store[${key}]) { act(); }`)).toEqual(["1 must-consume"]);
  });

  it("in an alias", () => {
    const code = `${imports} type Act = Store[${key}]; export function run(act: Act) { act(); }`;
    expect(lint("", code)).toEqual(["1 must-consume"]);
  });

  it("in a dependency", () => {
    const code = `import { act } from "store"; export function run() { act(); }`;
    expect(lint(`export const act: Store[${key}];`, code)).toEqual(["1 must-consume"]);
  });
});

it.each([
  { way: "inherits", code: "interface Own extends Store {}" },
  { way: "has under another name", code: "type Own = Store;" },
  { way: "declares in the project", code: `interface Own { save?(): ReturnType<Store["load"]> }` },
])("a member that the indexed type $way", ({ code }) => {
  const use = "type Act = NonNullable<Own[Key]>; export function run(act: Act) { act(); }";
  expect(lint("", `import type { Key, Store } from "store"; ${code} ${use}`)).toEqual(["1 must-consume"]);
});

it("a member that a type parameter picks", () => {
  const code = `import type { Store } from "store"; declare function pick<K extends keyof Store>(key: K): Store[K];
    export function run() { const act = pick("save"); act(); }`;
  expect(lint("", code)).toEqual(["2 must-consume"]);
});

it("a helper consumes a field whose type is picked by an alias", () => {
  const code = `import type { Clients } from "store"; type Role = keyof Clients;
    interface Job { link: Clients[Role] }
    function finish(job: Job) { job.link.release(); }
    export function run(job: Job) { finish(job); job.link.release(); }`;
  expect(lint("", code)).toEqual(["4 no-reuse-after-consume"]);
});
