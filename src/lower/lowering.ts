/** What the lowering passes share while they build one function's graph. */
import ts from "typescript";
import { listeners } from "../contracts/names.js";
import { constantOf } from "../host/constants.js";
import { isThis } from "../host/mentions.js";
import type { Project } from "../host/project.js";
import { graphOwner } from "../host/promises.js";
import type { Binding } from "../host/scope.js";
import {
  type Call,
  type FunctionNode,
  type Unit,
  functionNamedBy,
  isAccess,
  isCalled,
  isConstant,
  isFunctionLiteral,
  isUsing,
  nameOf,
  nameOfCallee,
  receiverOf,
  thisOwner,
  unwrap,
} from "../host/syntax.js";
import type { Bind, Closure, Predicate, Use } from "../ir/graph.js";
import { type Operand, Place, type Variable } from "../ir/places.js";
import { cached } from "../support/memo.js";
import { Builder } from "./builder.js";
import { Jumps, type Label } from "./jumps.js";
import type { Owner, Registration } from "./owner.js";

/** A program, with the answers that lowering needs and that take other graphs to find. */
export interface LoweringContext extends Project {
  /** Asked only when a value gets to the call, or to a chain's callback that is given by name. */
  readonly isKnownToThrow: (call: Call | FunctionNode) => boolean;
  readonly mayBeTracked: (value: ts.Expression) => boolean;
  /** Whether a local function may be followed in a copy. */
  readonly mayInline: (code: FunctionNode, use: "call" | "await" | "chain") => boolean;
}

/** A statement that `break`, and perhaps `continue`, can name. */
export interface JumpTarget {
  readonly statement: ts.Statement;
  readonly break: Label;
  readonly continue?: Label;
}

export class Lowering {
  readonly builder = new Builder();
  readonly jumps = new Jumps(this.builder);
  readonly jumpTargets: JumpTarget[] = [];
  /** The calls whose promises are waited for with no `await`: they start a chain, or a callback of one returns them. */
  readonly settledCalls = new Set<ts.Node>();
  /** What `return` does in the inlined closure that is being lowered. */
  returnFromInlined: ((value: ts.Expression | undefined, site: ts.Node) => void) | undefined;
  returnsChain = false;
  /** The closures that are being inlined. */
  readonly activations = new Set<ts.Node>();
  /** The local functions that have been, and how many characters those copies have added. */
  readonly copied = new Set<ts.Node>();
  copiedLength = 0;
  /** The temporaries that hold what inlined closures return. Unlike others, they are worth a predicate. */
  readonly inlinedResults = new Set<Place>();
  /** The hooks of an owner that its own code registers, by the site that does. */
  readonly registrations = new Map<ts.Node, Registration>();
  /** The variables that stand for another: a parameter of an inlined function, or a second name. */
  readonly substitutions = new Map<Binding, Place>();
  readonly result = new Place({ role: "result", name: "result" });
  readonly #places = new Map<Binding | "this", Place>();
  readonly #originals = new Map<Variable, Place>();
  readonly #predicates = new Map<Place | string, Predicate>();
  #temporaries = 0;

  constructor(
    readonly project: LoweringContext,
    readonly unit: Unit,
    readonly owner?: Owner,
  ) {}

  readonly placeOf = (binding: Binding | "this"): Place =>
    (binding === "this" ? undefined : this.substitutions.get(binding)) ??
    cached(this.#places, binding, () => {
      if (binding === "this")
        return new Place({
          role: "this",
          name: "this",
          binding: thisOwner(this.unit),
          capturers: this.owner?.life?.slice,
        });
      const role = this.isLocal(binding) ? "local" : "outer";
      return new Place({ role, name: nameOf(binding) ?? "value", binding });
    });

  isLocal(declaration: ts.Node): boolean {
    const host = graphOwner(declaration);
    return host === this.unit || this.activations.has(host) || this.copied.has(host);
  }

  variable(name: ts.Identifier): Operand | undefined {
    const binding = isThis(name) ? "this" : this.project.scopes.bindingOf(name);
    return binding && { place: this.placeOf(binding), site: name };
  }

  /**
   * Lets `declaration` stand for the variable that it is given, if it is just another name for that: neither changes while
   * it lives, and no closure can tell them apart.
   */
  substitute(declaration: ts.VariableDeclaration | ts.ParameterDeclaration, value: ts.Expression): boolean {
    const name = unwrap(value);
    if (ts.isVariableDeclaration(declaration) && name.kind === ts.SyntaxKind.ThisKeyword)
      return this.project.scopes.mentionsOf(declaration).every(isThis) && ts.isIdentifier(declaration.name);
    const place =
      this.canSubstitute(declaration, value) && ts.isIdentifier(name) ? this.variable(name)?.place : undefined;
    if (place) this.substitutions.set(declaration, place);
    return place !== undefined;
  }

  canSubstitute(declaration: ts.VariableDeclaration | ts.ParameterDeclaration, value: ts.Expression): boolean {
    const { scopes } = this.project;
    const name = unwrap(value);
    const binding = ts.isIdentifier(name) && ts.isIdentifier(declaration.name) ? scopes.bindingOf(name) : undefined;
    if (!binding || scopes.capturersOf(declaration).size > 0 || constantOf(this.project, name)) return false;
    if (ts.isParameter(declaration))
      return (
        !declaration.initializer && !scopes.writersOf(binding).has(declaration.parent) && scopes.isFixed(declaration)
      );
    // A second name for a tracked value is an alias, which a rule is about.
    const isPlain =
      isConstant(declaration) && !isUsing(declaration) && !declaration.type && !ts.isSourceFile(this.unit);
    return isPlain && scopes.isFixed(binding) && !this.project.mayBeTracked(value);
  }

  /** Gives a variable its value. */
  bind(bind: Bind): void {
    this.builder.emit(bind);
    const { target, source } = bind;
    const binding = target?.variable.binding;
    if (!binding || !source || source.place.isTemporary || !this.project.scopes.isFixed(binding)) return;
    this.#originals.set(target.variable, this.originalOf(source.place));
  }

  /** The place that `place` was copied from, by variables that are never assigned again. */
  originalOf(place: Place): Place {
    return this.#originals.get(place.variable)?.at(place.path) ?? place;
  }

  /** The same, but only back to a variable that never changes either, so that the two are always equal. */
  unaliased(place: Place): Place {
    const original = this.#originals.get(place.variable);
    const binding = original?.path.length === 0 ? original.variable.binding : undefined;
    return binding && this.project.scopes.isFixed(binding) ? this.originalOf(place) : place;
  }

  temporary(site: ts.Node): Operand {
    return { place: new Place({ role: "temporary", name: `%${String(this.#temporaries++)}` }), site };
  }

  /** A temporary that holds a new or an unfollowed value. */
  create(site: ts.Node): Operand {
    const operand = this.temporary(site);
    this.builder.emit({ kind: "create", target: operand.place, site });
    return operand;
  }

  use(manner: Use["manner"], operand: Operand | undefined): void {
    if (operand) this.builder.emit({ kind: "use", manner, operand });
  }

  /** The function that `expression` is, or is the name of. */
  closureOf(expression: ts.Expression): Closure | undefined {
    const site = unwrap(expression);
    const binding = this.project.scopes.bindingOf(site);
    const code = isFunctionLiteral(site)
      ? site
      : binding && functionNamedBy(this.substitutions.get(binding)?.variable.binding ?? binding);
    if (code || !this.owner || isCalled(site)) return code && { code, site };
    const isBound = ts.isCallExpression(site) && nameOfCallee(site) === listeners.binding;
    const method = this.memberAt(isBound ? receiverOf(site) : site);
    return typeof method === "object" && !ts.isAccessor(method) ? { code: method, site } : undefined;
  }

  /** What an owner has under the name that `expression` reads from `this`. Its end may be left to any of its members. */
  memberAt(expression: ts.Expression | undefined): ReturnType<NonNullable<Owner["memberAt"]>> {
    if (!this.owner?.memberAt || !expression || !isAccess(expression)) return undefined;
    const object = unwrap(expression.expression);
    const member =
      isThis(object) || object.kind === ts.SyntaxKind.SuperKeyword ? this.owner.memberAt(expression) : undefined;
    return member === "unrelated" && this.builder.hook?.phase === "tearDown" ? undefined : member;
  }

  predicateAt({ place, site }: Operand): Predicate {
    return cached(this.#predicates, place, () => ({ place, site, inputs: [place], checks: [], tests: [] }));
  }

  /** The predicate of a test of several places, which is the same wherever `spelling` is. */
  predicateSpelled(spelling: string, inputs: readonly Place[]): Predicate {
    return cached(this.#predicates, spelling, () => ({ place: undefined, inputs, checks: [], tests: [] }));
  }
}
