import { type Html, type HtmlContent, html, percent } from "./html.js";

export interface Column<Row> {
  title: string;
  /** What the column means, shown on hover. */
  hint?: string;
  cell(row: Row): HtmlContent;
  /** Makes the column sortable. Rows with null come last. */
  value?(row: Row): number | string | null;
  /** How the first click sorts. Text also aligns left. */
  order?: "text" | "descending";
  /** Whether the rows already come in this order. */
  sorted?: boolean;
  /** Names the row. It stays in view while the table scrolls sideways. */
  heading?: boolean;
  className?: string;
}

interface TableOptions<Row> {
  id: string;
  label: string;
  className?: string;
  attributes?(row: Row): Html;
  /** Highlights a row. */
  chosen?(row: Row): boolean;
}

export function table<Row>(columns: Column<Row>[], rows: readonly Row[], options: TableOptions<Row>): Html {
  const classes = columns.map((column) => {
    const names = [column.order === "text" && "text", column.heading && "heading", column.className];
    return names.some(Boolean) && html` class="${names.filter(Boolean).join(" ")}"`;
  });
  const keys = columns.map(({ title }) => title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_"));
  const key = (index: number): string =>
    keys.indexOf(keys[index]) === index ? keys[index] : `${keys[index]}.${index}`;
  const header = (column: Column<Row>, index: number): Html =>
    html`<th scope="col"${classes[index]}${[
      column.value && html` data-key="${key(index)}" data-type="${column.order ?? "ascending"}"`,
      column.sorted && html` aria-sort="${column.order === "descending" ? "descending" : "ascending"}"`,
      column.hint && html` title="${column.hint}"`,
    ]}>${column.title}</th>`;
  const cell = (row: Row, column: Column<Row>, index: number): Html => {
    const attributes = [classes[index], column.value && html` data-value="${column.value(row)}"`];
    return column.heading
      ? html`<th scope="row"${attributes}>${column.cell(row)}</th>`
      : html`<td${attributes}>${column.cell(row)}</td>`;
  };
  const body = rows.map((row) => {
    const attributes = [options.chosen?.(row) && html`class="chosen" `, options.attributes?.(row)];
    return html`<tr ${attributes}>${columns.map((column, index) => cell(row, column, index))}</tr>\n`;
  });
  return html`<div class="scroll" role="region" tabindex="0" aria-label="${options.label}">
    <table id="${options.id}" class="${options.className}">
    <thead><tr>${columns.map(header)}</tr></thead>
    <tbody>${body}</tbody>
    </table></div>`;
}

/** A sortable column of numbers. */
export function numberColumn<Row>(
  title: string,
  value: (row: Row) => number | null,
  format: (value: number) => HtmlContent,
  options: Partial<Column<Row>> = {},
): Column<Row> {
  const cell = (row: Row): HtmlContent => {
    const number = value(row);
    return number === null ? html`<span class="muted">–</span>` : format(number);
  };
  return { title, value, cell, ...options };
}

/** The column that names each row. */
export function nameColumn<Row>(title: string, name: (row: Row) => string): Column<Row> {
  return { title, cell: name, value: name, order: "text", heading: true };
}

export function section(id: string, title: HtmlContent, lead: HtmlContent, body: HtmlContent): Html {
  return html`<section class="card" aria-labelledby="${id}-section">
    <header><h2 id="${id}-section"><a class="anchor" href="#${id}-section">${title}</a></h2>${lead ? html`<p class="note">${lead}</p>` : ""}</header>
    ${body}</section>`;
}

export function hero(eyebrow: HtmlContent, title: HtmlContent, lead: HtmlContent): Html {
  return html`<div class="hero"><p class="eyebrow">${eyebrow}</p><h1>${title}</h1><p class="lead">${lead}</p></div>`;
}

export interface Figure {
  label: string;
  value: HtmlContent;
  note?: HtmlContent;
}

/** The few numbers that a page is about. */
export function figures(items: readonly (Figure | false | undefined)[]): Html {
  const tile = ({ label, value, note }: Figure): Html =>
    html`<div><dt>${label}</dt><dd><strong>${value}</strong><small>${note}</small></dd></div>`;
  return html`<dl class="figures">${items.map((item) => item && tile(item))}</dl>`;
}

export function badge(text: string, tone: string, hint?: string): Html {
  return html` <span class="badge ${tone}"${hint && html` title="${hint}"`}>${text}</span>`;
}

/** A number with a bar that shows it as a share. */
export function meter(fraction: number, label: HtmlContent): Html {
  return html`<span class="meter"><span>${label}</span><i><b style="width:${percent(fraction)}"></b></i></span>`;
}

/** A bar to the left or right of a middle line; `fraction` runs from -1 to 1. */
export function balance(fraction: number, label: HtmlContent): Html {
  const bar = html`<b class="${fraction < 0 ? "left" : "right"}" style="width:${percent(Math.abs(fraction) / 2)}"></b>`;
  return html`<span class="meter balance"><span>${label}</span><i>${bar}</i></span>`;
}

export function command(text: string): Html {
  return html`<div class="command"><code>${text}</code></div>`;
}
