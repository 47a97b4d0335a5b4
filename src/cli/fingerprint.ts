/**
 * Names a finding by what is wrong and by the code that it is wrong in. Line numbers, layout, comments and the wording
 * of messages play no part. Baselines keep fingerprints, so a change to what goes into one needs a new version.
 */
import { createHash } from "node:crypto";
import path from "node:path";
import ts from "typescript";
import type { Diagnostic, Span } from "../index.js";
import { partitionPoint } from "../support/collections.js";
import { packageOf } from "../typescript/packages.js";
import { isUnit, lastNameOf, nameOf } from "../typescript/syntax.js";
import { walk } from "../typescript/walk.js";
import { relative, resolve, upwardsFrom } from "./paths.js";
import { configIn } from "./projects/tsconfig.js";

export const FINGERPRINT_VERSION = 1;

/** Gives the findings of `file` their fingerprints, in source order. Those that are alike in all else are numbered. */
export function fingerprinter(file: ts.SourceFile, cwd: string): (diagnostic: Diagnostic) => string {
  const name = portableName(file, cwd);
  const seen = new Map<string, number>();
  return ({ code, at, path: steps }) => {
    const site = nodeAt(file, at);
    // The fault and the step before it tell one way of losing a value from another.
    const ending = steps.slice(-2).filter((step) => step.at.file === at.file);
    const places = [site, ...ending.map((step) => nodeAt(file, step.at))];
    const identity = JSON.stringify([name, code, scopesAround(site), places.map(wordsOfStatement)]);
    const occurrence = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, occurrence);
    return createHash("sha256").update([identity, occurrence].join()).digest("hex").slice(0, 32);
  };
}

/** The same in every checkout, from whichever folder the command is run. */
function portableName(file: ts.SourceFile, cwd: string): string[] {
  const folders = upwardsFrom(path.dirname(file.fileName));
  const root =
    folders.find((folder) => ts.sys.fileExists(resolve(folder, "package.json"))) ?? folders.findLast(configIn) ?? cwd;
  return [packageOf(file) ?? "", relative(root, file.fileName)];
}

/** The innermost node around a span. */
function nodeAt(outer: ts.Node, span: Span): ts.Node {
  const holds = ({ pos, end }: ts.Node): boolean => pos <= span.start && span.start < end && span.end <= end;
  const among = (nodes: readonly ts.Node[]): ts.Node | undefined =>
    nodes[partitionPoint(nodes, ({ end }) => end <= span.start)];
  const ifHolds = (node: ts.Node | undefined): ts.Node | undefined => (node && holds(node) ? node : undefined);
  for (let node = outer; ;) {
    const inner = node.forEachChild(ifHolds, (nodes) => ifHolds(among(nodes)));
    if (!inner) return node;
    node = inner;
  }
}

/** A callback has no name, and goes by its call: `get /orders` for `app.get("/orders", () => {})`. */
function scopesAround(site: ts.Node): string[] {
  const names: string[] = [];
  for (let node = site; !ts.isSourceFile(node); node = node.parent) {
    if (!isUnit(node) && !ts.isClassLike(node) && !ts.isObjectLiteralExpression(node)) continue;
    const { parent } = node;
    const call = ts.isCallExpression(parent)
      ? [lastNameOf(parent.expression), parent.arguments.find(ts.isStringLiteralLike)?.text].join(" ")
      : "";
    names.push(nameOf(node) ?? nameOf(parent) ?? call);
  }
  return names;
}

/** The names and literals in the statement around `site`, and the keyword of a jump. Inner statements are left out. */
function wordsOfStatement(site: ts.Node): string[] {
  const isBoundary = (node: ts.Node): boolean => ts.isStatement(node) || ts.isBlock(node) || isUnit(node);
  const statement = ts.findAncestor(site, isBoundary) ?? site;
  const isJump =
    ts.isReturnStatement(statement) || ts.isThrowStatement(statement) || ts.isBreakOrContinueStatement(statement);
  const words = isJump ? [statement.getFirstToken()?.getText() ?? ""] : [];
  walk(statement, (node) => {
    if (ts.isMemberName(node) || ts.isLiteralExpression(node)) words.push(node.text);
    return node === statement || !isBoundary(node);
  });
  return words;
}
