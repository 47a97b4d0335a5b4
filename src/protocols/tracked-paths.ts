/** Which tracked values a type is or contains. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { isInstalled } from "../host/packages.js";
import type { Project } from "../host/project.js";
import { named } from "../host/specifiers.js";
import { hasTags } from "../host/tags.js";
import { type Types, constraintOf, declarationsOfType } from "../host/types.js";
import { AWAITED, ELEMENT, PAYLOAD, type Path, promised } from "../ir/paths.js";
import { type Table, fact } from "../query/table.js";
import { distinctBy } from "../support/collections.js";
import type { Protocol } from "./protocol.js";
import type { Protocols } from "./protocols.js";

/** A tracked value at `path` inside a type: at `[]` for `File`, and at `["file"]` for `{ file: File }`. */
export interface TrackedPath {
  readonly path: Path;
  readonly protocol: Protocol;
  /** The type at `path`. */
  readonly type: ts.Type;
  /** It is one of a generator's elements, which do not exist until they are asked for. */
  readonly isLazy?: boolean;
}

/** Values that are nested in more containers than this are not tracked. */
const DEPTH = 4;
/** An object's properties cost this much of that depth: each is a question to the checker. */
const OBJECT_DEPTH = 2;

export class TrackedPaths {
  readonly queries: Table;
  readonly #types: Types;
  readonly #protocols: Protocols;
  readonly #byDepth = Array.from({ length: DEPTH + 1 }, (_, depth) =>
    fact(this, (type: ts.Type) => this.#find(type, depth)),
  );

  constructor({ queries, types }: Project, protocols: Protocols) {
    this.queries = queries;
    this.#types = types;
    this.#protocols = protocols;
  }

  /** The tracked values in `type`. Each member of a union gives its own, so a path may be listed twice. */
  of(type: ts.Type, depth = DEPTH): readonly TrackedPath[] {
    return (mayHold(type) ? this.#byDepth[depth]?.(type) : undefined) ?? [];
  }

  /** The tracked values in a declared type. A marked alias that the checker has forgotten is read from the annotation. */
  ofDeclared(type: ts.Type, annotation: ts.TypeNode | undefined): readonly TrackedPath[] {
    const tracked = this.of(type);
    return tracked.length > 0 || !annotation ? tracked : this.#ofAnnotation(annotation);
  }

  /** The protocol of the value itself, an exempt one included. */
  protocolOf(type: ts.Type): Protocol | undefined {
    const parts = this.#types.alternativesOf(type);
    const aliased = type.isUnion() ? this.#protocols.of(type) : undefined;
    return aliased ?? parts.map((part) => (isObjectLike(part) ? this.#protocols.of(part) : undefined)).find(Boolean);
  }

  #find(type: ts.Type, depth: number): readonly TrackedPath[] {
    if (type.isUnion()) {
      const protocol = this.#protocols.of(type);
      return protocol ? [{ path: [], protocol, type }] : type.types.flatMap((part) => this.of(part, depth));
    }
    if (tsutils.isTypeFlagSet(type, ts.TypeFlags.InstantiableNonPrimitive)) {
      const constraint = constraintOf(type);
      return constraint !== type ? this.of(constraint, depth) : [];
    }

    const resolved = this.#types.promisedBy(type);
    if (resolved) return this.of(resolved, depth - 1).map((inner) => ({ ...inner, path: promised(inner.path) }));
    if (this.#types.isList(type)) return this.#ofElements(type, depth);

    if (type.getSymbol()?.name === conventions.fulfilment.type)
      return under([conventions.fulfilment.property], this.#ofFirstArgument(type, depth));

    const protocol = this.#protocols.of(type);
    if (!protocol) return [...this.#ofYielded(type, depth), ...this.#ofProperties(type, depth)];
    const own = protocol.usage === "free" ? [] : [{ path: [], protocol, type }];
    return [...own, ...this.#ofYielded(type, depth), ...this.#ofPayload(type, protocol, depth)];
  }

  #ofElements(type: ts.Type, depth: number): TrackedPath[] {
    const isFixed = tsutils.isTupleTypeReference(type) && (type.target.combinedFlags & ts.ElementFlags.Variable) === 0;
    return this.#types
      .argumentsOf(type)
      .flatMap((element, index) => under([isFixed ? String(index) : ELEMENT], this.of(element, depth - 1)));
  }

  #ofYielded(type: ts.Type, depth: number): TrackedPath[] {
    if (!conventions.generatorTypes.has(type.getSymbol()?.name ?? "")) return [];
    const elements = this.#ofFirstArgument(type, depth).filter(isOwnable);
    return under([ELEMENT], elements).map((found) => ({ ...found, isLazy: true }));
  }

  #ofPayload(type: ts.Type, protocol: Protocol, depth: number): TrackedPath[] {
    if (!protocol.compiled.contract.wrapper || isVariant(type, protocol, "failureTypes")) return [];
    const path = this.#types.memberOf(type, "then") ? [AWAITED, PAYLOAD] : [PAYLOAD];
    return under(path, this.#ofFirstArgument(type, depth).filter(isOwnable));
  }

  #ofFirstArgument(type: ts.Type, depth: number): readonly TrackedPath[] {
    const [argument] = this.#types.argumentsOf(type);
    return argument ? this.of(argument, depth - 1) : [];
  }

  /**
   * The values in a plain object. A class's fields are checked with the class, and an optional property is as often a
   * slot to fill as a value to release.
   */
  #ofProperties(type: ts.Type, depth: number): TrackedPath[] {
    const declarations = declarationsOfType(type);
    const isRecord = declarations.length > 0 && declarations.every(declaresRecord);
    if (!isRecord || depth < OBJECT_DEPTH) return [];
    const skipped = ts.SymbolFlags.Optional | ts.SymbolFlags.Method | ts.SymbolFlags.Accessor;
    return this.#types
      .membersOf(type)
      .filter((property) => (property.flags & skipped) === 0)
      .flatMap((property) => under([property.name], this.of(this.#types.ofSymbol(property), depth - OBJECT_DEPTH)))
      .filter(isOwnable);
  }

  readonly #ofAnnotation = fact(this, (node: ts.TypeNode): readonly TrackedPath[] => {
    if (ts.isParenthesizedTypeNode(node)) return this.#ofAnnotation(node.type);
    if (ts.isUnionTypeNode(node)) return node.types.flatMap((part) => this.#ofAnnotation(part));
    if (ts.isArrayTypeNode(node)) return under([ELEMENT], this.#ofAnnotation(node.elementType));
    if (!ts.isTypeReferenceNode(node)) return [];
    const [argument] = node.typeArguments ?? [];
    if (argument && ts.isIdentifier(node.typeName) && conventions.promiseTypes.has(node.typeName.text)) {
      return under([AWAITED], this.#ofAnnotation(argument));
    }
    const protocol = this.#protocols.ofAnnotation(node);
    return protocol?.type ? [{ path: [], protocol, type: protocol.type }] : [];
  });
}

/** The first value at each path. Those with no path, which are locks on a receiver, are all kept. */
export function distinct<T extends { readonly path: Path | undefined }>(values: readonly T[]): T[] {
  return distinctBy(values, (value) => value.path?.join("\0") ?? value);
}

/** Whether `type` is one of the types that its wrapper contract lists as always a success, or always a failure. */
export function isVariant(type: ts.Type, protocol: Protocol, list: "successTypes" | "failureTypes"): boolean {
  const variants = protocol.compiled.contract.wrapper?.[list] ?? [];
  const declarations = [...(type.getSymbol()?.declarations ?? []), ...(type.aliasSymbol?.declarations ?? [])];
  return declarations.some((declaration) => named(declaration).names.some((name) => variants.includes(name)));
}

/** Whether the owner of a container also owns such a value in it. */
function isOwnable({ protocol }: TrackedPath): boolean {
  return protocol.usage === "exactlyOnce" || protocol.isMoveOnly;
}

/** Most types in a program are those of primitives and methods, which have no protocol and hold nothing. */
function mayHold(type: ts.Type): boolean {
  const isMethod = ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Method) !== 0;
  return !isMethod && tsutils.isTypeFlagSet(type, ts.TypeFlags.StructuredType | ts.TypeFlags.InstantiableNonPrimitive);
}

function isObjectLike(type: ts.Type): boolean {
  return tsutils.isTypeFlagSet(type, ts.TypeFlags.Object | ts.TypeFlags.Intersection);
}

function declaresRecord(declaration: ts.Node): boolean {
  const file = declaration.getSourceFile();
  const isShape =
    ts.isInterfaceDeclaration(declaration) ||
    ts.isTypeLiteralNode(declaration) ||
    ts.isObjectLiteralExpression(declaration);
  return isShape && (!isInstalled(file) || hasTags(file));
}

/** The same values, as seen from a container that has theirs at `prefix`. */
export function under(prefix: Path, tracked: readonly TrackedPath[]): TrackedPath[] {
  return tracked.map((inner) => ({ ...inner, path: [...prefix, ...inner.path] }));
}
