/** Gives each type its protocol, from the first source that has one: a tag, and then a contract. */
import * as tsutils from "ts-api-utils";
import ts from "typescript";
import type { Discipline } from "../contracts/format.js";
import { finalizedClasses } from "../contracts/names.js";
import type { Project } from "../host/project.js";
import { SpecifierIndex, named } from "../host/specifiers.js";
import { nameOf } from "../host/syntax.js";
import { type Table, fact } from "../query/table.js";
import { cached, memoize } from "../support/memo.js";
import { type CompiledContract, calledNames, compileContract } from "./compiled-contract.js";
import { type Protocol, USAGES } from "./protocol.js";
import { failuresOf, isFailureShape } from "./result-shapes.js";
import { hasConsumingMethod, markOn, mustUseUnions, taggedContracts } from "./tagged.js";

const indexOf = memoize((contracts: readonly CompiledContract[]) => ({
  byType: new SpecifierIndex(contracts, ({ contract, types }) => (contract.typesWithMember ? [] : types)),
  structural: contracts.filter(({ contract }) => contract.typesWithMember),
}));

export function contractProtocol(name: string, compiled: CompiledContract, type?: ts.Type): Protocol {
  const usage = USAGES[compiled.contract.discipline];
  return { name, usage, evidence: { source: "contract" }, compiled, isMoveOnly: false, type };
}

const RESULT_BY_SHAPE = contractProtocol("Result", compileContract({ discipline: "mustUse" }));

export class Protocols {
  readonly queries: Table;
  readonly #project: Project;
  readonly #contracts: readonly CompiledContract[];
  /** All instances of a generic type share a protocol. */
  readonly #interned = new Map<object, Protocol>();

  constructor(project: Project, contracts: readonly CompiledContract[]) {
    this.queries = project.queries;
    this.#project = project;
    this.#contracts = contracts;
  }

  /** The protocol of a type that is no union, or that of a union's alias. */
  readonly of = fact(this, (type: ts.Type): Protocol | undefined => {
    const protocol = this.#describe(type, this.#project.declarations.lineageOf(type));
    return protocol && cached(this.#interned, type.aliasSymbol ?? type.getSymbol() ?? type, () => protocol);
  });

  /** The protocol of a Result that has no tag and no contract, or of its failure. */
  readonly ofShape = fact(this, (type: ts.Type): Protocol | undefined => {
    const isResult = failuresOf(this.#project, type).length > 0 || isFailureShape(this.#project, type);
    return isResult ? RESULT_BY_SHAPE : undefined;
  });

  /** The protocol of a contract's values, where their type says nothing: a descriptor's is `number`. */
  readonly untyped = fact(this, (compiled: CompiledContract): Protocol => {
    const [creator = "call"] = calledNames(compiled.creators.flatMap(({ callees }) => callees));
    const { noun, releasedOnReceiverBy } = compiled.contract;
    const name = noun ?? (releasedOnReceiverBy ? "lock" : `result of ${creator}()`);
    return contractProtocol(name, compiled);
  });

  /** The protocol of what a function tagged `@mustUse` returns. */
  readonly resultOf = fact(this, (declaration: ts.Node) => this.#tagged("result", "mustUse", declaration));

  /** The protocol given by a marked alias in an annotation. The checker forgets an alias of a type that has a name. */
  ofAnnotation(reference: ts.TypeReferenceNode): Protocol | undefined {
    const { declarations, types } = this.#project;
    const aliases = declarations.at(reference.typeName).filter(ts.isTypeAliasDeclaration);
    const lineage = declarations.withAncestors(aliases);
    const [alias, mark] = [aliases[0], lineage.find(markOn)];
    if (!alias || !mark || !ts.isTypeAliasDeclaration(mark)) return undefined;
    const protocol = this.#describe(types.exactAt(reference), lineage);
    return protocol && cached(this.#interned, alias, () => protocol);
  }

  #describe(type: ts.Type, lineage: readonly ts.Node[]): Protocol | undefined {
    const [nearest] = lineage;
    const name = (nearest && nameOf(nearest)) ?? "value";
    for (const declaration of lineage) {
      const discipline = markOn(declaration);
      if (discipline) return this.#tagged(name, discipline, declaration, type);
    }
    const compiled = type.isUnion() ? undefined : this.#contractFor(type, lineage);
    if (!compiled) return this.#implied(name, type, lineage);
    const { discipline, wrapper } = compiled.contract;
    // The first declaration of a Result is that of a member, such as `Err`, which would misname it.
    return contractProtocol(wrapper && discipline === "mustUse" ? "Result" : name, compiled, type);
  }

  #tagged(name: string, discipline: Discipline, declaration: ts.Node, type?: ts.Type): Protocol {
    const compiled = type && this.#project.types.isCallable(type) ? taggedContracts.function : taggedContracts.object;
    const isMoveOnly = discipline !== "mustUse";
    return { name, usage: USAGES[discipline], evidence: { source: "tag", declaration }, compiled, isMoveOnly, type };
  }

  /** What a tag elsewhere says of a type that has none: on one of its methods, or on a union that it is a member of. */
  #implied(name: string, type: ts.Type, lineage: readonly ts.Node[]): Protocol | undefined {
    const consumed = lineage.find(hasConsumingMethod);
    if (consumed) return this.#tagged(name, "affine", consumed, type);
    const union = lineage[0] && mustUseUnions(this.#project).get(lineage[0]);
    return union && this.#tagged(name, "mustUse", union, type);
  }

  #contractFor(type: ts.Type, lineage: readonly ts.Node[]): CompiledContract | undefined {
    const { matcher, types } = this.#project;
    const { byType, structural } = indexOf(this.#contracts);
    // Every instance of a generic class or interface has the same members, and listing them instantiates them all.
    const shape = tsutils.isTypeReference(type) ? type.target : type;
    const hasMember = (name: string): boolean => {
      const member = types.memberOf(shape, name);
      return member !== undefined && !tsutils.isSymbolFlagSet(member, ts.SymbolFlags.Optional);
    };
    // The contract that names the nearest type wins.
    const [nearest] = lineage.flatMap((declaration) => byType.matching(matcher, [named(declaration)]));
    const compiled = nearest ?? structural.find(({ contract }) => contract.typesWithMember?.some(hasMember));
    const isFinalized =
      !nearest && compiled && hasMember(finalizedClasses.member) && lineage.some(isGeneratedWithFinalizer);
    return isFinalized ? releasedOnlyOnIntent(compiled) : compiled;
  }
}

function isGeneratedWithFinalizer(declaration: ts.Node): boolean {
  const file = declaration.getSourceFile();
  return file.isDeclarationFile && finalizedClasses.header.test(file.text);
}

export const releasedOnlyOnIntent = memoize(({ contract }: CompiledContract) =>
  compileContract({ ...contract, owedOnIntent: true }),
);
