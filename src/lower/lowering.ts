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
  isCall,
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
import type { Flag, OwnerCode, Registration } from "./owner.js";

/** A program, with the answers that lowering needs and that take other graphs to find. */
export interface LoweringContext extends Project {
  /** Whether a call, or a chain's named callback, is known to throw. Asked only when a tracked value reaches it. */
  readonly isKnownToThrow: (call: Call | FunctionNode) => boolean;
  readonly mayBeTracked: (value: ts.Expression) => boolean;
  /** Whether a local function may be inlined where it is called, awaited, or used as a promise chain's callback. */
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
  /** The calls that are implicitly awaited: each starts a promise chain, or is returned by awaited inlined code. */
  readonly settledCalls = new Set<ts.Node>();
  /** What `return` does in the inlined closure that is being lowered. */
  returnFromInlined: ((value: ts.Expression | undefined, site: ts.Node) => void) | undefined;
  returnsChain = false;
  /** How many `finally` blocks and `using` declarations a `return` would run here, in the function that it leaves. */
  cleanups = 0;
  readonly returnedPastCleanup = new Set<ts.Node>();
  /** The closures that are being inlined. */
  readonly activations = new Set<ts.Node>();
  /** The local functions that have been inlined. `copiedLength` counts the characters that their copies add. */
  readonly copied = new Set<ts.Node>();
  copiedLength = 0;
  /** The temporaries that hold what inlined closures return. No other temporary gets a predicate when tested. */
  readonly inlinedResults = new Set<Place>();
  /** The hooks that an owner registers, keyed by the registering site or their code. */
  readonly registrations = new Map<ts.Node, Registration>();
  readonly settlings = new Map<Binding, Flag>();
  /** The inlined functions whose caller ignores what they return. */
  readonly discardedResults = new Set<ts.Node>();
  /** The variables that share another's place: a parameter of an inlined function, or `b` in `const b = a`. */
  readonly substitutions = new Map<Binding, Place>();
  readonly result = new Place({ role: "result", name: "result" });
  readonly #places = new Map<Binding | "this", Place>();
  readonly #originals = new Map<Variable, Place>();
  readonly #predicates = new Map<Place | string, Predicate>();
  #temporaries = 0;

  constructor(
    readonly project: LoweringContext,
    readonly unit: Unit,
    readonly owner?: OwnerCode,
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
   * Gives `declaration` the place of the variable `value`, and returns whether it could: neither may change while
   * `declaration` is in scope, and no closure may tell them apart.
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
    // An alias of a tracked value keeps its own place, so that the alias can be reported.
    const isPlain =
      isConstant(declaration) && !isUsing(declaration) && !declaration.type && !ts.isSourceFile(this.unit);
    return isPlain && scopes.isFixed(binding) && !this.project.mayBeTracked(value);
  }

  /** Emits `bind`. If the variable is never reassigned, records the place that it copies, for `originalOf`. */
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

  /** Like `originalOf`, but only if the source is a variable that never changes either, so the two are always equal. */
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
    if (code || !this.owner) return code && { code, site };
    const value = this.project.scopes.definitionOf(site);
    const wrapped = isCall(value) ? this.owner.life?.wrappedBy(value) : undefined;
    const inner = wrapped && this.closureOf(wrapped);
    if (inner ?? isCalled(site)) return inner && { code: inner.code, site };
    const isBound = ts.isCallExpression(site) && nameOfCallee(site) === listeners.binding;
    const method = this.memberAt(isBound ? receiverOf(site) : site);
    return typeof method === "object" && !ts.isAccessor(method) ? { code: method, site } : undefined;
  }

  /** The member that `this.name` refers to. */
  memberAt(expression: ts.Expression | undefined): ReturnType<NonNullable<OwnerCode["memberAt"]>> {
    if (!this.owner?.memberAt || !expression || !isAccess(expression)) return undefined;
    const object = unwrap(expression.expression);
    const isOwn = isThis(object) || object.kind === ts.SyntaxKind.SuperKeyword;
    return isOwn ? this.owner.memberAt(expression, this.builder.hook?.phase === "tearDown") : undefined;
  }

  predicateAt({ place, site }: Operand): Predicate {
    return cached(this.#predicates, place, () => ({ place, site, inputs: [place], checks: [], tests: [] }));
  }

  /** The predicate of a test of several places. Tests with the same `spelling`, a canonical key, share a predicate. */
  predicateSpelled(spelling: string, inputs: readonly Place[]): Predicate {
    return cached(this.#predicates, spelling, () => ({ place: undefined, inputs, checks: [], tests: [] }));
  }
}
