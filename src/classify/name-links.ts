/**
 * Reads one file's declarations as links between names: "if `Span` may be tracked, so may `startSpan`".
 * Names are not resolved, so two declarations that share one are confused. That can only add work, never lose a report.
 */
import ts from "typescript";
import { isInstalled } from "./packages.js";
import { cached } from "./memo.js";
import { DISPOSE, type Survey, WILDCARD, leavesOf, survey } from "./survey.js";
import {
  argumentsOf,
  calleeOf,
  hasModifier,
  isFunction,
  isFunctionLiteral,
  lastNameOf,
  nameOf,
  receiverOf,
  rootOf,
  someNode,
  unwrap,
  unwrapAwait,
} from "./syntax.js";
import { boundNames, hasTags, hasTagsWithin, tagsOf } from "./tags.js";

/** Beside a name for what it stands for, there is one for constructing it, and two for how it may consume a value. */
export const constructing = (name: string): string => `new ${name}`;
export const consumingArgument = (name: string): string => `${name}(_)`;
export const consumingReceiver = (name: string): string => `_.${name}()`;
export const ITERATING = "<iterate>";

export interface NameLinks {
  readonly links: ReadonlyMap<string, ReadonlySet<string>>;
  /** The declarations with one of the names that were asked for. */
  readonly wanted: readonly ts.Node[];
  /** The classes and interfaces that declare a dispose method. */
  readonly disposables: readonly ts.Node[];
}

const DEFAULT = "default";

export function readNameLinks(file: ts.SourceFile, wantedNames: ReadonlySet<string>): NameLinks {
  const links = new Map<string, Set<string>>();
  const wanted: ts.Node[] = [];
  const disposables: ts.Node[] = [];
  // JSDoc types are not in the tree, so all that a JavaScript file declares may be tracked.
  const isJavaScript = (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
  const holdsRecords = !isInstalled(file) || hasTags(file);

  function link(sources: Iterable<string>, names: readonly string[]): void {
    for (const source of sources) for (const name of names) cached(links, source, () => new Set()).add(name);
  }

  function alias(from: string, to: string): void {
    for (const form of [String, constructing, consumingArgument]) link([form(from)], [form(to)]);
  }

  function namesOf(declaration: ts.Node): string[] {
    const names = ts.isVariableDeclaration(declaration) ? boundNames(declaration) : [nameOf(declaration) ?? []].flat();
    if (names.some((name) => wantedNames.has(name))) wanted.push(declaration);
    if (hasModifier(declaration, ts.SyntaxKind.DefaultKeyword)) {
      if (names[0] === undefined) names.push(DEFAULT);
      else alias(names[0], DEFAULT);
    }
    return names;
  }

  /** A declaration with no members that can be named apart from it. */
  function readLeaf(declaration: ts.Node, names: readonly string[]): void {
    link(survey(typeSourcesOf(declaration), file).mentions, names);
    if (isJavaScript || hasTagsWithin(declaration, file)) link([WILDCARD], [...names, ...names.map(consumingArgument)]);
    if (!file.isDeclarationFile && !ts.isTypeAliasDeclaration(declaration))
      readConsumption(declaration, survey([declaration], file));
  }

  /** A function may consume its argument if it does something to a parameter that may. */
  function readConsumption(declaration: ts.Node, { calls, iterated }: Survey): void {
    const note = (operand: ts.Expression, action: string): void => {
      const taker = functionTaking(operand, declaration);
      const name =
        taker && nameOf(ts.isConstructorDeclaration(taker) || isFunctionLiteral(taker) ? taker.parent : taker);
      if (taker)
        link(
          [action],
          [consumingArgument(name ?? (ts.isExportAssignment(declaration) || taker === declaration ? DEFAULT : ""))],
        );
    };
    for (const operand of iterated) if (ts.isIdentifier(unwrap(operand))) note(operand, ITERATING);
    for (const call of calls) {
      const [name, receiver] = [lastNameOf(calleeOf(call)), receiverOf(call)];
      if (name === undefined) continue;
      if (receiver) note(receiver, consumingReceiver(name));
      for (const leaf of argumentsOf(call).flatMap(leavesOf)) note(leaf, consumingArgument(name));
    }
  }

  function readMembers(owner: ts.ClassDeclaration | ts.InterfaceDeclaration): void {
    const ownerNames = namesOf(owner);
    link(survey([...(owner.heritageClauses ?? []), ...(owner.typeParameters ?? [])], file).mentions, ownerNames);
    if (isJavaScript || tagsOf(owner).length > 0) link([WILDCARD], ownerNames);
    const construction = ownerNames.map(constructing);
    for (const member of owner.members) {
      if (member.name && ts.isComputedPropertyName(member.name) && survey([member.name], file).mentions.has(DISPOSE)) {
        disposables.push(owner);
      } else if (ts.isConstructorDeclaration(member)) {
        readLeaf(member, construction);
        for (const parameter of member.parameters) if (parameter.modifiers) readLeaf(parameter, namesOf(parameter));
      } else if (ts.isPropertyDeclaration(member)) {
        const names = namesOf(member);
        readLeaf(member, [...names, ...construction]);
        if (member.initializer) link(survey([member.initializer], file).mentions, construction);
        else if (!member.type) link(construction, names);
      } else {
        const isPartOfOwner =
          !member.name ||
          (holdsRecords && ts.isPropertySignature(member) && !member.questionToken && !isCallback(member));
        readLeaf(member, [...namesOf(member), ...(isPartOfOwner ? ownerNames : [])]);
      }
    }
  }

  function read(node: ts.Node): void {
    if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) readMembers(node);
    else if (ts.isFunctionDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isVariableDeclaration(node)) {
      const names = namesOf(node);
      const value =
        ts.isVariableDeclaration(node) && node.initializer ? lastNameOf(unwrap(node.initializer)) : undefined;
      if (value !== undefined) for (const name of names) alias(value, name);
      readLeaf(node, names);
      if (tagsOf(node).length > 0) link([WILDCARD], [...names, ...names.map(consumingArgument)]);
    } else if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) {
      if (node.propertyName) alias(node.propertyName.text, node.name.text);
    } else if (ts.isImportEqualsDeclaration(node)) {
      const reference = node.moduleReference;
      alias(
        ts.isQualifiedName(reference) ? reference.right.text : ts.isIdentifier(reference) ? reference.text : DEFAULT,
        node.name.text,
      );
    } else if (ts.isExportAssignment(node)) {
      const value = lastNameOf(unwrap(node.expression));
      if (value === undefined) readLeaf(node, [DEFAULT]);
      else alias(value, DEFAULT);
    } else if (isJavaScript && ts.isExpressionStatement(node))
      link([WILDCARD], [...survey([node], file).counts.keys(), DEFAULT]);
    else if (!ts.isExpression(node) && !ts.isExpressionStatement(node)) {
      if (ts.isImportClause(node) && node.name) alias(DEFAULT, node.name.text);
      node.forEachChild(read);
    }
  }

  read(file);
  if (isJavaScript)
    link(
      [WILDCARD],
      [...file.text.matchAll(/@(?:typedef|callback)\s+(?:\{[^]*?\}\s*)?([\w$]+)/g)].flatMap((match) => match[1] ?? []),
    );
  return { links, wanted, disposables };
}

/** The parts of a declaration that its type is written in, or inferred from. */
function typeSourcesOf(declaration: ts.Node): (ts.Node | undefined)[] {
  if (
    ts.isConstructorDeclaration(declaration) ||
    ts.isExportAssignment(declaration) ||
    ts.isTypeAliasDeclaration(declaration)
  )
    return [declaration];
  if (ts.isFunctionLike(declaration)) {
    const isInferred = !declaration.type && isFunction(declaration) && yieldsValue(declaration);
    return isInferred
      ? [declaration]
      : [declaration.type, ...declaration.parameters, ...(declaration.typeParameters ?? [])];
  }
  const { name, type, initializer } = declaration as Partial<ts.VariableDeclaration>;
  const pattern = name && !ts.isMemberName(name) ? name : undefined;
  if (type || !initializer) return [pattern, type];
  return isFunctionLiteral(initializer) ? typeSourcesOf(initializer) : [pattern, initializer];
}

function yieldsValue({ body, asteriskToken }: ts.FunctionLikeDeclaration & { body: ts.Node }): boolean {
  const returnsValue = (node: ts.Node): boolean => ts.isReturnStatement(node) && node.expression !== undefined;
  return !ts.isBlock(body) || asteriskToken !== undefined || someNode(body, returnsValue, { ownCode: true });
}

function isCallback({ type }: ts.PropertySignature): boolean {
  return type !== undefined && ts.isFunctionTypeNode(type);
}

/** The function within `declaration` whose parameter `operand` is reached from, by its name or by a local's. */
function functionTaking(operand: ts.Expression, declaration: ts.Node): ts.SignatureDeclaration | undefined {
  let root = rootOf(operand);
  for (let scope = operand.parent; ts.isIdentifier(root) && scope !== declaration.parent; scope = scope.parent) {
    if (ts.isBlock(scope)) {
      const locals = localsOf(scope);
      for (
        let value = locals.get(root.text);
        value && value.pos < root.pos;
        value = ts.isIdentifier(root) ? locals.get(root.text) : undefined
      )
        root = value;
    } else if (isFunction(scope)) {
      const { text } = root;
      const parameter = scope.parameters.find((candidate) => boundNames(candidate).includes(text));
      if (parameter) return isPlainData(parameter.type) ? undefined : scope;
    }
  }
  return undefined;
}

const localsByBlock = new WeakMap<ts.Block, ReadonlyMap<string, ts.Expression>>();

/** The start of the chain that each of a block's variables is initialised from. */
function localsOf(block: ts.Block): ReadonlyMap<string, ts.Expression> {
  return cached(localsByBlock, block, () => {
    const declarations = block.statements
      .filter(ts.isVariableStatement)
      .flatMap(({ declarationList }) => declarationList.declarations);
    return new Map(
      declarations.flatMap((declaration) => {
        const value = declaration.initializer && rootOf(unwrapAwait(declaration.initializer));
        return value ? boundNames(declaration).map((name) => [name, value] as const) : [];
      }),
    );
  });
}

const PRIMITIVES = new Set([ts.SyntaxKind.StringKeyword, ts.SyntaxKind.BooleanKeyword]);

/** Whether an annotation plainly names text, a truth value, or an array of them. */
function isPlainData(type: ts.TypeNode | undefined): boolean {
  return (
    type !== undefined && (PRIMITIVES.has(type.kind) || (ts.isArrayTypeNode(type) && isPlainData(type.elementType)))
  );
}
