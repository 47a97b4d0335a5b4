/** Lowers the literals that hold other values: objects, arrays and JSX. */
import ts from "typescript";
import { nameOf } from "../host/syntax.js";
import { ELEMENT } from "../ir/paths.js";
import type { Operand, Place } from "../ir/places.js";
import { flowInto, lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { registerClosure } from "./owner.js";

type Jsx = ts.JsxElement | ts.JsxSelfClosingElement | ts.JsxFragment;

export function lowerObject(lowering: Lowering, literal: ts.ObjectLiteralExpression): Operand {
  const { builder } = lowering;
  const object = lowering.create(literal);
  for (const site of literal.properties) {
    if (ts.isSpreadAssignment(site)) {
      flowInto(lowering, site.expression, ({ source }) => {
        if (source) builder.emit({ kind: "bind", form: "spread", target: object.place, source, site });
      });
      continue;
    }
    const name = nameOf(site);
    if (name === undefined && ts.isComputedPropertyName(site.name))
      lowering.use("read", lowerExpression(lowering, site.name.expression));
    const target = name === undefined ? undefined : object.place.child(name);
    if (ts.isPropertyAssignment(site)) store(lowering, target, site.initializer);
    else if (ts.isShorthandPropertyAssignment(site)) store(lowering, target, site.name);
    else if (!registerClosure(lowering, { code: site, site }))
      builder.emit({ kind: "handOn", closure: { code: site, site } });
  }
  return object;
}

export function lowerArray(lowering: Lowering, literal: ts.Node, elements: readonly ts.Expression[]): Operand {
  const array = lowering.create(literal);
  let hasSpread = false;
  for (const [index, site] of elements.entries()) {
    if (ts.isSpreadElement(site)) {
      hasSpread = true;
      const source = lowerExpression(lowering, site.expression);
      if (source) lowering.builder.emit({ kind: "iterate", step: "spread", source, target: array.place, site });
    } else store(lowering, array.place.child(hasSpread ? ELEMENT : String(index)), site);
  }
  return array;
}

export function isJsx(node: ts.Node): node is Jsx {
  return ts.isJsxElement(node) || ts.isJsxSelfClosingElement(node) || ts.isJsxFragment(node);
}

/** Lowers a JSX element. Its attributes and children escape, since unknown rendering code receives them. */
export function lowerJsx(lowering: Lowering, element: Jsx): void {
  const opening = ts.isJsxElement(element) ? element.openingElement : ts.isJsxFragment(element) ? undefined : element;
  const attributes = opening?.attributes.properties.map((attribute) =>
    ts.isJsxSpreadAttribute(attribute) ? attribute.expression : attribute.initializer,
  );
  const children = ts.isJsxSelfClosingElement(element) ? [] : element.children;
  const component = opening && ts.isIdentifier(opening.tagName) ? lowering.closureOf(opening.tagName) : undefined;
  if (component) lowering.builder.emit({ kind: "handOn", closure: component });
  for (const part of [...(attributes ?? []), ...children]) {
    const expression = part && ts.isJsxExpression(part) ? part.expression : part;
    if (expression && !ts.isJsxText(expression)) lowering.use("escape", lowerExpression(lowering, expression));
  }
}

function store(lowering: Lowering, target: Place | undefined, expression: ts.Expression): void {
  flowInto(lowering, expression, ({ source, value }) => {
    if (source) lowering.builder.emit({ kind: "bind", form: "literal", target, source, site: value });
  });
}
