/**
 * Names a finding by what is wrong and by the code that it is wrong in. Line numbers, layout, comments and the wording
 * of messages play no part. Baselines keep fingerprints, so a change to what goes into one needs a new version.
 */
import { createHash } from "node:crypto";
import path from "node:path";
import ts from "typescript";
import type { Diagnostic, Exit, PathStep, Span } from "../../index.js";
import { partitionPoint } from "../../support/collections.js";
import { packageOf } from "../../typescript/packages.js";
import { isUnit, lastNameOf, nameOf } from "../../typescript/syntax.js";
import { walk } from "../../typescript/walk.js";
import type { Finding } from "../report.js";
import { relative, resolve, upwardsFrom } from "../paths.js";
import { configIn } from "../projects/tsconfig.js";

export const FINGERPRINT_VERSION = 2;

/** Names the findings of `file`, which come in source order. Those that are alike in all else are numbered. */
export function fingerprinter(
  file: ts.SourceFile,
  cwd: string,
): (diagnostic: Diagnostic) => Pick<Finding, "fingerprint" | "names"> {
  const name = portableName(file, cwd);
  const seen = new Map<string, number>();
  return ({ code, at, path: steps, exits, otherPaths = [] }) => {
    const site = nodeAt(file, at);
    // The fault and the step before it tell one path from another.
    const identify = (home: unknown, way: readonly PathStep[]): string => {
      const ending = way.slice(-2).filter((step) => step.at.file === at.file);
      const places = [site, ...ending.map((step) => nodeAt(file, step.at))];
      return JSON.stringify([home, code, scopesAround(site), places.map(wordsOfStatement)]);
    };
    // A lost value is one finding whichever way it goes, and its ways out are listed beside it.
    const identity = identify(name, exits ? [] : steps);
    const occurrence = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, occurrence);
    const formerIdentities = [steps, ...otherPaths].map((way) => identify([packageOf(file) ?? "", name], way));
    return {
      fingerprint: fingerprintOf(identity, occurrence),
      names: { exits: exits?.map((exit) => nameOfExit(file, exit)), formerIdentities: [...new Set(formerIdentities)] },
    };
  };
}

export function fingerprintOf(identity: string, occurrence: number): string {
  return createHash("sha256").update([identity, occurrence].join()).digest("hex").slice(0, 32);
}

/** From the root of its package, so the same in every checkout, from whichever folder the command is run. */
function portableName(file: ts.SourceFile, cwd: string): string {
  const folders = upwardsFrom(path.dirname(file.fileName));
  const root =
    folders.find((folder) => ts.sys.fileExists(resolve(folder, "package.json"))) ?? folders.findLast(configIn) ?? cwd;
  return relative(root, file.fileName);
}

/** Its kind, and the nearest branch that leads to it: `return if ! order isPaid`. */
function nameOfExit(file: ts.SourceFile, { kind, at }: Exit): string {
  for (let node = nodeAt(file, at); kind !== "end" && !isUnit(node); node = node.parent) {
    const { parent } = node;
    if (ts.isIfStatement(parent) && node !== parent.expression)
      return [kind, node === parent.thenStatement ? "if" : "unless", ...wordsOfTest(parent.expression)].join(" ");
    if (ts.isCaseClause(parent)) return [kind, "case", ...wordsOfTest(parent.expression)].join(" ");
    if (ts.isCatchClause(parent)) return `${kind} catch`;
  }
  return kind;
}

/** Its names, literals and operators. Parentheses and quotes are a formatter's to change. */
function wordsOfTest(test: ts.Expression): string[] {
  const words: string[] = [];
  walk(test, (node) => {
    const operator = ts.tokenToString(ts.isPrefixUnaryExpression(node) ? node.operator : node.kind);
    words.push(ts.isMemberName(node) || ts.isLiteralExpression(node) ? node.text : (operator ?? ""));
    return true;
  });
  return words.filter(Boolean);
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
