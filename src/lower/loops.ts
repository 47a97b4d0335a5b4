/** Lowers the five kinds of loop. */
import ts from "typescript";
import type { Node } from "../ir/graph.js";
import type { Operand } from "../ir/places.js";
import { assignTo, bindPattern, lowerDeclarations } from "./bindings.js";
import { lowerCondition } from "./conditions.js";
import { lowerDiscarded, lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { lowerStatement } from "./statements.js";

/** Builds a loop's test, which goes on to `body` or to `done`. */
type Test = (body: Node, done: Node) => void;

interface Shape {
  readonly before?: Test;
  readonly after?: Test;
  readonly step?: ts.Expression | undefined;
  /** The syntax whose variables go out of scope at the end of each iteration. */
  readonly scope: ts.Node;
}

export function lowerLoop(lowering: Lowering, loop: ts.IterationStatement): void {
  const on =
    (condition: ts.Expression): Test =>
    (body, done) => {
      lowerCondition(lowering, condition, body, done);
    };
  const scope = loop.statement;
  if (ts.isWhileStatement(loop)) build(lowering, loop, { scope, before: on(loop.expression) });
  else if (ts.isDoStatement(loop)) build(lowering, loop, { scope, after: on(loop.expression) });
  else if (ts.isForOfStatement(loop)) build(lowering, loop, { scope: loop, before: overValues(lowering, loop) });
  else if (ts.isForInStatement(loop)) build(lowering, loop, { scope: loop, before: overKeys(lowering, loop) });
  else if (ts.isForStatement(loop)) {
    const { initializer, condition, incrementor } = loop;
    if (initializer && ts.isVariableDeclarationList(initializer)) lowerDeclarations(lowering, initializer);
    else if (initializer) lowerDiscarded(lowering, initializer);
    build(lowering, loop, { scope, step: incrementor, before: condition && on(condition) });
  }
}

function build(lowering: Lowering, loop: ts.IterationStatement, { before, after, step, scope }: Shape): void {
  const { builder, jumps } = lowering;
  builder.inRegion(() => {
    const head = builder.startLoop();
    if (!head) return;
    const leave = (): Node => builder.label({ kind: "boundary", event: "leave", scope });
    const [body, repeat, broken, done] = [builder.label(), leave(), leave(), builder.label()];
    before?.(body, done);
    builder.place(body);

    lowering.jumpTargets.push({ statement: loop, break: jumps.labelFor(broken), continue: jumps.labelFor(repeat) });
    lowerStatement(lowering, loop.statement);
    lowering.jumpTargets.pop();
    builder.goto(repeat, { jump: { kind: "end", site: loop } });

    builder.place(repeat);
    if (step) lowerDiscarded(lowering, step);
    after?.(head, done);
    builder.goto(head);
    builder.place(broken);
    builder.place(done);
  });
}

function overValues(lowering: Lowering, site: ts.ForOfStatement): Test {
  const { builder, jumps } = lowering;
  const source = lowerExpression(lowering, site.expression);
  const remaining = lowering.temporary(site.expression);
  if (source) builder.emit({ kind: "iterate", step: "start", source, target: remaining.place, site });
  return (body, done) => {
    const element = lowering.temporary(site.initializer);
    const step = (name: "next" | "end"): Node =>
      builder.label({ kind: "iterate", step: name, source: remaining, target: element.place, site });
    const [next, end] = [step("next"), step("end")];
    if (site.awaitModifier) jumps.mayThrow("await", { kind: "await", site: site.awaitModifier });
    builder.fork([next], [end]);
    builder.place(end);
    builder.goto(done);
    builder.place(next);
    bindLoopVariable(lowering, site.initializer, element);
    builder.goto(body);
  };
}

function overKeys(lowering: Lowering, site: ts.ForInStatement): Test {
  const { builder } = lowering;
  lowering.use("read", lowerExpression(lowering, site.expression));
  return (body, done) => {
    const next = builder.label();
    builder.fork([next], [done]);
    builder.place(next);
    bindLoopVariable(lowering, site.initializer, lowering.create(site.initializer));
    builder.goto(body);
  };
}

function bindLoopVariable(lowering: Lowering, initializer: ts.ForInitializer, element: Operand): void {
  if (!ts.isVariableDeclarationList(initializer)) assignTo(lowering, initializer, element);
  else for (const { name } of initializer.declarations) bindPattern(lowering, name, element);
  lowering.use("discard", element);
}
