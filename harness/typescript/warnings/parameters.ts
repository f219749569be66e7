import type { AnyNode, Function as FunctionNode } from "acorn";
import type { Evidence } from "./evidence.js";
import { lastName, plainName } from "./outline.js";

export function parameterName(parameter: AnyNode): string {
  return plainName(lastName(parameter.type === "AssignmentPattern" ? parameter.left : parameter) ?? "…");
}

/** Whether the function copes without this parameter: it has a default, is marked optional, is unused or is checked. */
function isOptional({ outline }: Evidence, callee: FunctionNode, parameter: AnyNode): boolean {
  if (parameter.type !== "Identifier")
    return parameter.type === "AssignmentPattern" || parameter.type === "RestElement";
  const uses = outline.usesOf(parameter.name, callee.body).filter(({ type }) => type === "Identifier");
  const tests = uses.filter((use) => outline.isTested(use)).length;
  // What is only ever tested is a boolean, such as the outcome. What is tested and then used may be left out.
  if (uses.length === 0 || (tests > 0 && tests < uses.length)) return true;
  return uses.some((use) => outline.expectsNothing(use)) || outline.isTypedOptional(parameter.name);
}

/** The first parameter that a function needs and does not get from so many arguments. */
export function firstMissing(evidence: Evidence, callee: FunctionNode, given: number): AnyNode | undefined {
  return callee.params.slice(given).find((parameter) => !isOptional(evidence, callee, parameter));
}
