import type { AnyNode, Class, MethodDefinition, Property } from "acorn";
import MagicString from "magic-string";
import { childrenOf, isClass, isFunction, namesIn, type Syntax, withBlankComments } from "../syntax.js";

/** The pseudo-variable through which an arrow function made during setup reaches `super`. */
export const CAPTURED_SUPER = "super.constructor.prototype";

function isMethod(node: AnyNode): node is MethodDefinition | Property {
  return node.type === "MethodDefinition" || (node.type === "Property" && (node.method || node.kind !== "init"));
}

function isName(child: AnyNode, parent: AnyNode): boolean {
  if ("label" in parent) return parent.label === child;
  if (parent.type === "MemberExpression") return !parent.computed && parent.property === child;
  if (parent.type === "Property" && parent.shorthand) return false;
  return (
    parent.type === "MetaProperty" ||
    ("computed" in parent && "key" in parent && !parent.computed && parent.key === child)
  );
}

function declaredBy(node: AnyNode): string[] {
  if (isFunction(node)) return [node.id, ...node.params].flatMap(namesIn);
  if (node.type === "CatchClause") return namesIn(node.param);
  return node.type === "VariableDeclarator" || isClass(node) ? namesIn(node.id) : [];
}

/** What `roots` use from outside. The bundler renames whatever shadows, so a name has one meaning in them. */
function freeNames(roots: AnyNode[]): string[] {
  const used = new Set<string>();
  const declared = new Set<string>(["arguments", "undefined"]);
  const visit = (node: AnyNode, lexical: boolean): void => {
    if (node.type === "Identifier") used.add(node.name);
    if (lexical && node.type === "ThisExpression") used.add("this");
    if (lexical && node.type === "Super") used.add("this").add(CAPTURED_SUPER);
    for (const name of declaredBy(node)) declared.add(name);
    const rebinds = node.type === "ClassBody" || (isFunction(node) && node.type !== "ArrowFunctionExpression");
    for (const child of childrenOf(node)) if (!isName(child, node)) visit(child, lexical && !rebinds);
  };
  for (const root of roots) visit(root, true);
  // A declared function reaches itself through the enclosing scope.
  for (const root of roots) if (root.type === "FunctionDeclaration" && root.id) declared.delete(root.id.name);
  return [...used].filter((name) => !declared.has(name));
}

function privateMembers({ body }: Class): string {
  const methods: unknown[] = [];
  const fields: string[] = [];
  for (const member of body.body) {
    if (member.type === "StaticBlock" || member.key.type !== "PrivateIdentifier") continue;
    const key = `#${member.key.name}`;
    const [name] = key.split("@");
    if (member.type === "PropertyDefinition")
      fields.push(`...(${name} in o ? [[${JSON.stringify(key)}, o.${name}]] : [])`);
    else methods.push([key, member.kind === "method" ? "value" : member.kind, member.static, member.value.start]);
  }
  return JSON.stringify(methods) + (fields.length > 0 ? `, (o) => [${fields.join()}]` : "");
}

/**
 * Makes every function and class report where it was written and what it captured.
 * No line is added, so a stack trace from the sandbox still maps to the source.
 */
export function instrument(
  code: string,
  { program, comments }: Syntax,
): { script: string; sites: Record<number, string[]> } {
  const text = new MagicString(withBlankComments(code, comments));
  const sites: Record<number, string[]> = {};
  const reader = (site: AnyNode, roots: AnyNode[]): string => {
    sites[site.start] = freeNames(roots);
    const cases = sites[site.start].map((name, position) => `case ${position}: return ${name};`);
    return `(__position) => { switch (__position) { ${cases.join(" ")} } }`;
  };
  const wrap = (node: AnyNode, kind: string, roots: AnyNode[]): void => {
    text.prependRight(node.start, `(__cbp.${kind}(${node.start}, `);
    text.appendLeft(node.end, `, ${reader(node, roots)}))`);
  };

  function visit(node: AnyNode, parent: AnyNode): void {
    for (const child of childrenOf(node)) visit(child, node);
    if (node.type === "FunctionDeclaration") {
      const register = `__cbp.closure(${node.start}, ${node.id?.name}, ${reader(node, [node])});`;
      // A declaration is hoisted, and may be returned before control reaches it.
      text.appendLeft(parent.type === "BlockStatement" ? parent.start + 1 : node.start, register);
    } else if (isFunction(node)) {
      if (isMethod(parent) && parent.value === node) text.appendLeft(node.end - 1, `/*#${node.start}*/`);
      else wrap(node, "closure", [node]);
    } else if (isClass(node)) {
      const details = `${reader(node, [node.body])}, ${privateMembers(node)}`;
      text.appendLeft(node.body.start + 1, `static { __cbp.class(${node.start}, this, ${details}); }`);
    } else if (
      /^(For|ForIn|ForOf|While|DoWhile|Labeled)Statement$/.test(node.type) &&
      parent.type !== "LabeledStatement"
    ) {
      // QuickJS places a loop that it stops on the line of the call before it, so there must be one on its own line.
      text.prependRight(node.start, "{ __cbp.mark(); ").appendLeft(node.end, " }");
    } else if (node.type === "ObjectExpression") {
      const methods = node.properties.flatMap((property) => (isMethod(property) ? [property.value] : []));
      if (methods.length > 0) wrap(node, "methods", methods);
    }
  }

  visit(program, program);
  return { script: text.toString(), sites };
}
