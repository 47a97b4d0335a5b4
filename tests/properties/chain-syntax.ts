// Spells a promise chain twice: as it is, and as the `await` and `try` that it means.
//
//   await a.flush().then(() => {      { try { await a.flush(); step1: {
//     if (coin()) return;                 if (coin()) break step1;
//   }).finally(() => {                } } finally { step2: {
//     a.close();                          a.close();
//   });                               } } }
import { isBlock, spell, type Block, type Spellings, type Statement } from "./syntax.js";

export interface Callback {
  /** Its name if it is declared, and the label of its block in the `await` form. */
  readonly name: string;
  readonly isAsync: boolean;
  /** An arrow whose body is one expression, and so has no braces. */
  readonly isConcise: boolean;
  readonly body: Block;
}

export interface Link {
  readonly method: "then" | "catch" | "finally";
  /** Only `then` takes two. */
  readonly callbacks: readonly [Callback] | readonly [Callback, Callback];
}

export interface Chain {
  readonly head: string;
  /** The name under which the first callback receives a channel. */
  readonly parameter?: string;
  readonly links: readonly Link[];
}

/** How the callbacks are given: written out, or declared before the chain with this keyword. */
export type Layout = "literal" | "const" | "function";

/** Stands for the body of a callback, in the text around the bodies. */
const hole = "\0";

/** `leave` is the jump that follows the `await` form of a chain that is returned. */
export function spellChain(chain: Chain, layout: Layout, keyword: string, leave = ""): Statement {
  const asChain = (layout === "literal" ? literal(chain, keyword) : declared(chain, layout, keyword)).split(hole);
  const asAwait = awaitForm(chain, leave).split(hole);
  const bodies = chain.links.flatMap(({ callbacks }) => callbacks.map(({ body }) => body));
  return {
    parts: asChain.flatMap((text, index) => {
      const lineBreaks = text.replace(/[^\n]/g, "");
      const spellings: Spellings = { chain: text, await: `${asAwait[index] ?? ""}${lineBreaks}` };
      return [spellings, bodies[index] ?? ""];
    }),
  };
}

/** For a chain that has no `await` form, because nothing waits for it. */
export function alwaysAsChain({ parts }: Statement): Statement {
  return { parts: parts.map((part) => (isBlock(part) ? part.map(alwaysAsChain) : spell(part, "chain"))) };
}

function literal({ head, parameter = "", links }: Chain, keyword: string): string {
  const calls = links.map(({ method, callbacks }, index) => {
    return `.${method}(${callbacks.map((callback) => arrow(callback, index === 0 ? parameter : "")).join(", ")})`;
  });
  return `${keyword} ${head}${calls.join("")};`;
}

function declared({ head, parameter, links }: Chain, layout: Layout, keyword: string): string {
  const declarations = links
    .flatMap(({ callbacks }) => callbacks)
    .map((callback, index) => {
      const parameters = parameter && index === 0 ? `${parameter}: Channel` : "";
      return layout === "function" && !callback.isConcise
        ? `${callback.isAsync ? "async " : ""}function ${callback.name}(${parameters}) {${hole}}\n`
        : `const ${callback.name} = ${arrow(callback, parameters)};\n`;
    });
  const calls = links.map(({ method, callbacks }) => `.${method}(${callbacks.map(({ name }) => name).join(", ")})`);
  return `${declarations.join("")}${keyword} ${head}${calls.join("\n  ")};`;
}

function arrow({ isAsync, isConcise }: Callback, parameters: string): string {
  return `${isAsync ? "async " : ""}(${parameters}) =>${isConcise ? hole : ` {${hole}}`}`;
}

function awaitForm({ head, parameter, links }: Chain, leave: string): string {
  const block = ({ name }: Callback): string => `${name}: {${hole}}`;
  const steps = links.reduce(
    (before, { method, callbacks: [first, second] }) => {
      if (second) {
        const failed = `${second.name}IsDue`;
        const attempt = `let ${failed} = false; try { ${before} } catch { ${failed} = true; }`;
        return `${attempt} if (!${failed}) ${block(first)} else ${block(second)}`;
      }
      return method === "then" ? `${before} ${block(first)}` : `try { ${before} } ${method} { ${block(first)} }`;
    },
    `${parameter ? `const ${parameter} = ` : ""}await ${head};`,
  );
  return `{ ${steps} ${leave && `${leave}; `}}`;
}
