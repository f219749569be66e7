import { escapeHtml } from "../support/escape.js";

/** Markup that is safe to put in a page. Only `html` makes it, and that escapes everything else. */
class Markup {
  constructor(readonly text: string) {}
}
export type Html = Markup;
export type HtmlContent = Html | string | number | false | null | undefined | readonly HtmlContent[];

function render(content: HtmlContent): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  return content === false || content === null || content === undefined ? "" : escapeHtml(String(content));
}

const trimmed = new WeakMap<TemplateStringsArray, string[]>();

/** A template whose values are text unless they came from `html` too. Attribute values must be in quotes. */
export function html(strings: TemplateStringsArray, ...values: HtmlContent[]): Html {
  const parts = trimmed.get(strings) ?? strings.map((part) => part.replace(/\n\s+/g, "\n"));
  trimmed.set(strings, parts);
  return new Markup(values.reduce<string>((text, value, index) => text + render(value) + parts[index + 1], parts[0]));
}

/** A fraction as a CSS length. */
export function percent(fraction: number): string {
  return `${Number((Math.min(Math.max(fraction, 0), 1) * 100).toFixed(2))}%`;
}
