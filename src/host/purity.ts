/** Which calls give the same answer again, as long as nothing that they are given is assigned to. */
import ts from "typescript";
import { conventions } from "../contracts/standard-library.js";
import { query } from "../query/table.js";
import { type Input, writtenIn } from "./conditions.js";
import type { Project } from "./project.js";
import { graphOwner } from "./promises.js";
import {
  type Call,
  argumentsOf,
  isCall,
  isConstant,
  isFunction,
  isMention,
  nameOfCallee,
  receiverOf,
} from "./syntax.js";
import { someNode } from "./walk.js";

/** A body that changes something, or that only computes, settles it. Otherwise it goes by the name: `isEmpty`, `has`. */
export const isPureCall = query(
  (project: Project, call: Call): boolean => {
    const { callees, scopes } = project;
    // A function that is asked about nothing, such as `isDue()`, answers from state that cannot be seen.
    if (argumentsOf(call).length === 0 && !receiverOf(call)) return false;
    const isNamedSo = conventions.pureQuery.test(nameOfCallee(call));
    const body = callees.bodyOf(call);
    if (!body) return isNamedSo;
    const isOutside = (input: Input): boolean => typeof input === "string" || graphOwner(input) !== body;
    if ([...writtenIn(project, body)].some(isOutside)) return false;
    const varies = (node: ts.Node): boolean => {
      if (isCall(node)) return !isPureCall(project, node);
      const binding = ts.isIdentifier(node) && isMention(node) ? scopes.bindingOf(node) : undefined;
      return binding !== undefined && isOutside(binding) && !isConstant(binding) && !isFunction(binding);
    };
    return isNamedSo || !someNode(body.body, varies);
  },
  { stratum: "purity", least: false, fallback: false, digest: String },
);
