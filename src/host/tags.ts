/**
 * Reads the ownership tags from JSDoc comments. It reads their text, not TypeScript's parsed JSDoc, which is
 * case-sensitive and which a parser may be told to skip.
 */
import ts from "typescript";
import { memoize } from "../support/memo.js";
import { boundNames, nameOf } from "./syntax.js";
import { walk } from "./walk.js";

export const TAG_NAMES = ["linear", "affine", "mustUse", "consumes", "borrows", "afterConsume"] as const;
export type TagName = (typeof TAG_NAMES)[number];

interface Tag {
  readonly name: TagName;
  /** The parameters that it names. None means the receiver. */
  readonly parameters: readonly string[];
  readonly range: ts.ReadonlyTextRange;
}

const ANY_TAG = `@(${TAG_NAMES.join("|")})(?=\\s|\\*/)`;
const SOME_TAG = new RegExp(ANY_TAG, "i");
const IDENTIFIER = "[\\p{ID_Start}$_][\\p{ID_Continue}$]*";
const NAME = `\`?${IDENTIFIER}\`?`;
const TAG = new RegExp(`(?<=[\\s*])${ANY_TAG}(?:[ \\t]+(?:\\{[^}\\n]*\\}[ \\t]*)?(${NAME}(?:, *${NAME})*))?`, "giu");
const JSDOC = /\/\*\*[^]*?\*\//g;
const DEFINES_TYPE = /@(typedef|callback)\b/;

export const hasTags = memoize((file: ts.SourceFile): boolean => SOME_TAG.test(file.text));

export const tagsOf = memoize((declaration: ts.Node): readonly Tag[] => {
  const file = declaration.getSourceFile();
  if (!hasTags(file)) return [];
  if (ts.isJSDocTypedefTag(declaration) || ts.isJSDocCallbackTag(declaration)) {
    const { pos, end } = declaration.parent;
    return parse(file.text.slice(pos, end), pos);
  }
  const comment = commentOn(declaration);
  return comment && !DEFINES_TYPE.test(comment.text) ? parse(comment.text, comment.pos) : [];
});

export function hasTag(declarations: readonly ts.Node[], name: TagName): boolean {
  return declarations.some((declaration) => tagsOf(declaration).some((tag) => tag.name === name));
}

export function hasThrowsTag(declaration: ts.Node): boolean {
  return /[\s*]@throws\b/.test(commentOn(declaration)?.text ?? "");
}

function commentOn(declaration: ts.Node): { text: string; pos: number } | undefined {
  const [file, host] = [declaration.getSourceFile(), documentedNode(declaration)];
  const comment = [...file.text.slice(host.pos, host.getStart(file)).matchAll(JSDOC)].at(-1);
  return comment && { text: comment[0], pos: host.pos + comment.index };
}

/** Whether one of these declarations has a bare `@consumes`, which names no parameter and so means the receiver. */
export function consumesReceiver(declarations: readonly ts.Node[]): boolean {
  return declarations.flatMap(tagsOf).some((tag) => tag.name === "consumes" && tag.parameters.length === 0);
}

/** The tag that names `parameter`, or a name that it destructures. `@borrows` wins. */
export function parameterTag(parameter: ts.ParameterDeclaration): "borrows" | "consumes" | undefined {
  const tags = tagsOf(parameter.parent);
  if (tags.length === 0) return undefined;
  const names = boundNames(parameter);
  return (["borrows", "consumes"] as const).find((name) =>
    tags.some((tag) => tag.name === name && tag.parameters.some((named) => names.includes(named))),
  );
}

export interface StrayTag {
  readonly owner: ts.Node;
  readonly tag: Tag;
  /** The name that matches no parameter, or nothing for a tag that needs a name and has none. */
  readonly name: string | undefined;
  readonly parameters: readonly string[];
}

/** The `@consumes` and `@borrows` tags in `file` that name no parameter of their function. */
export function strayTags(file: ts.SourceFile): StrayTag[] {
  const strays = new Map<string, StrayTag>();
  if (!hasTags(file)) return [];
  walk(file, (node) => {
    if (!ts.isFunctionLike(node)) return true;
    const parameters = node.parameters.flatMap(boundNames);
    const hasReceiver = !ts.isFunctionDeclaration(node) && !ts.isVariableStatement(documentedNode(node));
    for (const tag of tagsOf(node)) {
      if (tag.name !== "consumes" && tag.name !== "borrows") continue;
      const unknown: (string | undefined)[] = tag.parameters.filter((name) => !parameters.includes(name));
      if (tag.parameters.length === 0 && !hasReceiver) unknown.push(undefined);
      for (const name of unknown)
        strays.set(`${String(tag.range.pos)} ${name ?? ""}`, { owner: node, tag, name, parameters });
    }
    return true;
  });
  return [...strays.values()];
}

/** The node whose comment documents `node`: for `const f = () => {}`, the whole statement. */
function documentedNode(node: ts.Node): ts.Node {
  if (ts.isVariableDeclaration(node)) return ts.isVariableStatement(node.parent.parent) ? node.parent.parent : node;
  const isAnonymous = ts.isExpression(node) || ts.isFunctionTypeNode(node);
  const isNamedByParent = isAnonymous && nameOf(node.parent) !== undefined && !ts.isFunctionLike(node.parent);
  return isNamedByParent ? documentedNode(node.parent) : node;
}

function parse(comment: string, offset: number): Tag[] {
  return [...comment.matchAll(TAG)].flatMap(({ 0: text, 1: written = "", 2: names = "", index }) => {
    const name = TAG_NAMES.find((known) => known.toLowerCase() === written.toLowerCase());
    const parameters = names.split(/[`, ]+/).filter((parameter) => parameter !== "" && parameter !== "this");
    const pos = offset + index;
    return name ? [{ name, parameters, range: { pos, end: pos + text.length } }] : [];
  });
}
