/**
 * Names a finding by what is wrong and by the code that it is wrong in. Line numbers, layout, comments and the wording
 * of messages play no part. Baselines keep fingerprints, so a change to what goes into one needs a new version.
 */
import { createHash } from "node:crypto";
import path from "node:path";
import ts from "typescript";
import type { Diagnostic, Exit, PathStep, Span } from "../../index.js";
import { packageOf } from "../../host/packages.js";
import { contains, isUnit, lastNameOf, nameOf } from "../../host/syntax.js";
import { nodeAt, walk } from "../../host/walk.js";
import { relative, resolve, upwardsFrom } from "../paths.js";
import { configIn } from "../projects/tsconfig.js";
import type { Finding } from "../report.js";

export const FINGERPRINT_VERSION = 2;

/** Makes a function that fingerprints the findings of `file`, given in source order. Duplicates are numbered. */
export function fingerprinter(
  file: ts.SourceFile,
  cwd: string,
): (diagnostic: Diagnostic) => Pick<Finding, "fingerprint" | "names"> {
  const name = portableName(file, cwd);
  const seen = new Map<string, number>();
  return ({ code, at, path: steps, exits, releases = [], otherPaths = [] }) => {
    const site = nodeAt(file, at);
    const scopes = scopesAround(site);
    // A finding's identity includes the last two steps of its path, which tell one path from another.
    const identify = (where: unknown, way: readonly PathStep[]): string => {
      const ending = way.slice(-2).filter((step) => step.at.file === at.file);
      const places = [site, ...ending.map((step) => nodeAt(file, step.at))];
      return JSON.stringify([where, code, scopes, places.map(wordsOfStatement)]);
    };
    // A leak is one finding whichever exit it takes, so its identity omits the path. Its exits are listed separately.
    const identity = identify(name, exits ? [] : steps);
    const occurrence = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, occurrence);
    const formerIdentities = [steps, ...otherPaths].map((way) => identify([packageOf(file) ?? "", name], way));
    return {
      fingerprint: fingerprintOf(identity, occurrence),
      names: { ...(exits && nameWaysOut(site, exits, releases)), formerIdentities: [...new Set(formerIdentities)] },
    };
  };
}

export function fingerprintOf(identity: string, occurrence: number): string {
  return createHash("sha256").update([identity, occurrence].join()).digest("hex").slice(0, 32);
}

/** The file's path from its package root, which is the same in every checkout and from every working directory. */
function portableName(file: ts.SourceFile, cwd: string): string {
  const folders = upwardsFrom(path.dirname(file.fileName));
  const root =
    folders.find((folder) => ts.sys.fileExists(resolve(folder, "package.json"))) ?? folders.findLast(configIn) ?? cwd;
  return relative(root, file.fileName);
}

/**
 * Names each exit and each release by the branches that lead to it: `return if ! order isPaid`. A release after the last
 * exit is left out, since deleting it would make a new exit.
 */
function nameWaysOut(
  site: ts.Node,
  exits: readonly Exit[],
  releases: readonly Span[],
): Omit<Finding["names"], "formerIdentities"> {
  const nameOfWay = (kind: string, at: Span): string =>
    [kind, ...(kind === "end" ? [] : branchesTo(nodeAt(site.getSourceFile(), at), site))].join(" ");
  const last = exits.reduce((latest, { at }) => Math.max(latest, at.start), -1);
  return {
    exits: exits
      .map(({ kind, at }) => ({ name: nameOfWay(kind, at), at }))
      .sort((left, right) => left.at.start - right.at.start),
    releases: releases.filter(({ start }) => start < last).map((at) => nameOfWay("release", at)),
  };
}

/** The keywords and test tokens of the branches that enclose `target` but not `origin`, the outermost first. */
function branchesTo(target: ts.Node, origin: ts.Node): string[] {
  const words: string[] = [];
  for (let node = target; !contains(node, origin); node = node.parent) {
    const { parent } = node;
    if (ts.isIfStatement(parent) && node !== parent.expression)
      words.unshift(node === parent.thenStatement ? "if" : "unless", ...wordsOfTest(parent.expression));
    else if (ts.isCatchClause(node)) words.unshift("catch");
    else if (ts.isCaseOrDefaultClause(node)) words.unshift(...labelsOf(node));
  }
  return words;
}

/** The tokens of the clause's label, after those of the empty clauses that fall through into it. */
function labelsOf(clause: ts.CaseOrDefaultClause): string[] {
  const earlier = clause.parent.clauses.slice(0, clause.parent.clauses.indexOf(clause));
  const group = [...earlier.slice(earlier.findLastIndex(({ statements }) => statements.length > 0) + 1), clause];
  return group.flatMap((own) => (ts.isCaseClause(own) ? ["case", ...wordsOfTest(own.expression)] : "default"));
}

/** The names, literals and operators in `test`. Parentheses and quotes are left out, as a formatter may change them. */
function wordsOfTest(test: ts.Expression): string[] {
  const words: string[] = [];
  walk(test, (node) => {
    const operator = ts.tokenToString(ts.isPrefixUnaryExpression(node) ? node.operator : node.kind);
    const hasText = ts.isMemberName(node) || ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node);
    words.push(hasText ? node.text : (operator ?? ""));
    return true;
  });
  return words.filter(Boolean);
}

/** Names the functions, classes and objects around `site`. The callback in `app.get("/a", () => {})` is `get /a`. */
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
