/** Programs that grow in one direction each. They import nothing, and are meant for the recommended preset. */
export interface ScalingShape {
  readonly name: string;
  readonly fullSize: number;
  /** At full size ESLint itself runs out of memory, with no rule on, unless `skipTryStatements` is in its config. */
  readonly overwhelmsEslint?: boolean;
  /** With `leak`, one value is lost and the line of its report carries `leakMarker`; without, the code is correct. */
  readonly lines: (size: number, leak: boolean) => string[];
}

export interface ScalingProgram {
  readonly code: string;
  /** All that the rules should report. */
  readonly expected: readonly { readonly rule: string; readonly line: number }[];
}

const leakMarker = "// leaks";

const prelude = [
  "/** @linear */",
  "declare class Handle {",
  "  read(): number;",
  "  /** @consumes */",
  "  close(): void;",
  "}",
  "declare function openHandle(): Handle;",
  "declare function decide(): boolean;",
  "declare function pick(): number;",
  "interface Target {",
  "  addEventListener(event: string, handler: () => void): void;",
  "  removeEventListener(event: string, handler: () => void): void;",
  "}",
  "declare const target: Target;",
];

export function generateProgram(shape: ScalingShape, size: number, { leak = true } = {}): ScalingProgram {
  const lines = [...prelude, ...shape.lines(size, leak)];
  const expected = lines.flatMap((text, index) =>
    text.endsWith(leakMarker) ? [{ rule: "linearity/must-consume", line: index + 1 }] : [],
  );
  return { code: `${lines.join("\n")}\n`, expected };
}

interface Step {
  readonly id: string;
  readonly leaks: boolean;
}

function steps(size: number, leak: boolean): Step[] {
  return Array.from({ length: size }, (_, index) => ({ id: String(index), leaks: leak && index === size >> 1 }));
}

function open({ id, leaks }: Step): string {
  return `const handle${id} = openHandle(); ${leaks ? leakMarker : ""}`;
}

function close({ id, leaks }: Step): string {
  return leaks ? "" : `handle${id}.close();`;
}

function inFunction(body: readonly string[], name = "run"): string[] {
  return [`export function ${name}(): void {`, ...body, "}"];
}

function nest(levels: readonly Step[], before: (step: Step) => string[], after: (step: Step) => string[]): string[] {
  return inFunction([...levels.flatMap(before), ...levels.toReversed().flatMap(after)]);
}

function valuesInSequence(size: number, leak: boolean): string[] {
  return inFunction(steps(size, leak).flatMap((step) => [open(step), `handle${step.id}.read();`, close(step)]));
}

function valuesAliveAtOnce(size: number, leak: boolean): string[] {
  const values = steps(size, leak);
  return inFunction([
    ...values.map(open),
    ...values.map(
      (step) => `if (decide()) { handle${step.id}.close(); } else { handle${step.id}.read(); ${close(step)} }`,
    ),
  ]);
}

/** Each flag records another place where the one value may have been closed. */
function flagsOnOneValue(size: number, leak: boolean): string[] {
  const flags = steps(size, leak);
  return inFunction([
    open({ id: "", leaks: leak }),
    ...flags.map(({ id }) => `let closed${id} = false;`),
    "switch (pick()) {",
    ...flags.map(({ id, leaks }) => `case ${id}: ${close({ id: "", leaks })} closed${id} = true; break;`),
    "}",
    `if (${flags.map(({ id }) => `!closed${id}`).join(" && ")}) handle.close();`,
  ]);
}

/** Every combination of these flags can happen, so an analysis that lists them never ends. */
function independentFlagsOnOneValue(size: number, leak: boolean): string[] {
  const flags = steps(size, false);
  const guardedReads = flags.map(({ id }) => `if (wanted${id}) handle.read();`);
  return inFunction([
    open({ id: "", leaks: leak }),
    ...flags.map(({ id }) => `const wanted${id} = decide();`),
    ...guardedReads,
    ...guardedReads,
    "if (wanted0) handle.close();",
    `if (!wanted0) { ${close({ id: "", leaks: leak })} }`,
  ]);
}

function flagForEachValue(size: number, leak: boolean): string[] {
  const values = steps(size, leak);
  return inFunction([
    ...values.flatMap((step) => [open(step), `let closed${step.id} = false;`]),
    ...values.map(({ id }) => `if (decide()) { handle${id}.close(); closed${id} = true; }`),
    ...values.map((step) => `if (!closed${step.id}) { ${close(step)} }`),
  ]);
}

function nestedInTry(size: number, leak: boolean): string[] {
  return nest(
    steps(size, leak),
    (step) => [open(step), "try {", `if (handle${step.id}.read() < 0) return;`],
    (step) => ["} finally {", close(step), "}"],
  );
}

function nestedInFinally(size: number, leak: boolean): string[] {
  return nest(
    steps(size, leak),
    (step) => [open(step), "try {", `handle${step.id}.read();`, "} finally {"],
    (step) => [close(step), "}"],
  );
}

function nestedLoops(size: number, leak: boolean): string[] {
  return nest(
    steps(size, leak),
    (step) => [open(step), "while (decide()) {", `if (handle${step.id}.read() < 0) continue;`],
    (step) => ["if (decide()) break;", "}", close(step)],
  );
}

function manyFunctions(size: number, leak: boolean): string[] {
  return steps(size, leak).flatMap((step) =>
    inFunction([open(step), `if (decide()) handle${step.id}.read();`, close(step)], `run${step.id}`),
  );
}

/** The leak shows only to an analysis that follows the chain to its end, and sees that nothing keeps the value. */
function callChain(size: number, leak: boolean): string[] {
  const handle = { id: "", leaks: leak };
  const helper = (depth: number) => {
    const callee = depth + 1 < size ? `look${String(depth + 1)}` : "String";
    return `function look${String(depth)}<T>(value: T): string { return ${callee}(value); }`;
  };
  return [
    ...inFunction([open(handle), "look0(handle);", close(handle)]),
    ...Array.from({ length: size }, (_, depth) => helper(depth)),
  ];
}

function fieldsOfOneClass(size: number, leak: boolean): string[] {
  const fields = steps(size, leak);
  return [
    "export class Owner {",
    ...fields.map(({ id, leaks }) => `private readonly handle${id} = openHandle(); ${leaks ? leakMarker : ""}`),
    "close(): void {",
    ...fields.map((step) => (step.leaks ? "" : `this.${close(step)}`)),
    "}",
    "}",
  ];
}

/** Any order of these methods can happen. The one that leaks empties its field without closing what is there. */
function fieldsWithMethods(size: number, leak: boolean): string[] {
  const fields = steps(size, leak);
  return [
    "export class Owner {",
    ...fields.flatMap(({ id, leaks }) => [
      `private handle${id}: Handle | undefined;`,
      `open${id}(): void { if (!this.handle${id}) this.handle${id} = openHandle(); } ${leaks ? leakMarker : ""}`,
      `close${id}(): void { ${leaks ? "" : `this.handle${id}?.close();`} this.handle${id} = undefined; }`,
    ]),
    "dispose(): void {",
    ...fields.map(({ id }) => `this.close${id}();`),
    "}",
    "}",
  ];
}

/** All are added before any is removed. The one that leaks is removed last, after a `return`. */
function listeners(size: number, leak: boolean, argumentsOf: (id: string) => string): string[] {
  const pairs = steps(size, leak);
  const remove = ({ id }: Step) => `target.removeEventListener(${argumentsOf(id)});`;
  return [
    ...pairs.map(({ id, leaks }) => `target.addEventListener(${argumentsOf(id)}); ${leaks ? leakMarker : ""}`),
    ...pairs.filter(({ leaks }) => !leaks).map(remove),
    ...pairs.filter(({ leaks }) => leaks).flatMap((step) => ["if (decide()) return;", "pick();", remove(step)]),
  ];
}

function eventsOfOneHandler(size: number, leak: boolean): string[] {
  return inFunction(["const handler = () => { pick(); };", ...listeners(size, leak, (id) => `"event${id}", handler`)]);
}

function handlersOfOneEvent(size: number, leak: boolean): string[] {
  return inFunction([
    ...steps(size, leak).map(({ id }) => `const handler${id} = () => { pick(); };`),
    ...listeners(size, leak, (id) => `"event", handler${id}`),
  ]);
}

function valuesInOneObject(size: number, leak: boolean): string[] {
  const values = steps(size, leak);
  const gathered = values.filter(({ leaks }) => !leaks);
  return inFunction([
    ...values.map(open),
    `const all = { ${gathered.map(({ id }) => `handle${id}`).join(", ")} };`,
    ...gathered.map((step) => `all.${close(step)}`),
  ]);
}

function valuesInOneArray(size: number, leak: boolean): string[] {
  const values = steps(size, leak);
  const gathered = values.filter(({ leaks }) => !leaks);
  return inFunction([
    ...values.map(open),
    `const all = [${gathered.map(({ id }) => `handle${id}`).join(", ")}];`,
    "for (const handle of all) handle.close();",
  ]);
}

export const scalingShapes: readonly ScalingShape[] = [
  { name: "values-in-sequence", fullSize: 1000, lines: valuesInSequence },
  { name: "values-alive-at-once", fullSize: 1000, lines: valuesAliveAtOnce },
  { name: "flags-on-one-value", fullSize: 200, lines: flagsOnOneValue },
  { name: "independent-flags", fullSize: 200, lines: independentFlagsOnOneValue },
  { name: "flag-for-each-value", fullSize: 200, lines: flagForEachValue },
  { name: "nested-in-try", fullSize: 50, lines: nestedInTry },
  { name: "nested-in-finally", fullSize: 50, lines: nestedInFinally, overwhelmsEslint: true },
  { name: "nested-loops", fullSize: 50, lines: nestedLoops },
  { name: "functions", fullSize: 2000, lines: manyFunctions },
  { name: "call-chain", fullSize: 2000, lines: callChain },
  { name: "fields-of-one-class", fullSize: 1000, lines: fieldsOfOneClass },
  { name: "fields-with-methods", fullSize: 500, lines: fieldsWithMethods },
  { name: "events-of-one-handler", fullSize: 500, lines: eventsOfOneHandler },
  { name: "handlers-of-one-event", fullSize: 500, lines: handlersOfOneEvent },
  { name: "values-in-one-object", fullSize: 1000, lines: valuesInOneObject },
  { name: "values-in-one-array", fullSize: 1000, lines: valuesInOneArray },
];
