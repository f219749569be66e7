// Runs in the browser. Pages are complete without it; it adds sorting, search and the theme switch.

const page = document.documentElement;
const address = new URL(location.href);

/** Storage and history throw in some private windows and sandboxed frames, where the page must still work. */
function attempt(action: () => void): void {
  try {
    action();
  } catch {}
}

/** Keeps the view in the address, so that a copied link shows the same rows in the same order. */
function remember(key: string, value: string): void {
  if (value) address.searchParams.set(key, value);
  else address.searchParams.delete(key);
  address.hash = location.hash;
  attempt(() => history.replaceState(null, "", address));
}

function switchTheme(): void {
  const dark = page.dataset.theme ? page.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = dark ? "light" : "dark";
  page.dataset.theme = theme;
  attempt(() => localStorage.setItem("cbp-theme", theme));
}

function makeSortable(table: HTMLTableElement): void {
  const headers = [...table.querySelectorAll<HTMLTableCellElement>("th[data-key]")];
  const rows = [...table.tBodies[0].rows];
  const parameter = table.id === "board" ? "sort" : `sort-${table.id}`;
  const collator = new Intl.Collator("en", { numeric: true });

  function sort(header: HTMLTableCellElement, descending: boolean): void {
    const value = (row: HTMLTableRowElement): string => row.cells[header.cellIndex].dataset.value ?? "";
    const compare = (a: string, b: string): number => {
      if (!a || !b) return Number(!a) - Number(!b);
      return (descending ? -1 : 1) * (header.dataset.type === "text" ? collator.compare(a, b) : Number(a) - Number(b));
    };
    table.tBodies[0].append(...rows.toSorted((a, b) => compare(value(a), value(b))));
    for (const other of headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", descending ? "descending" : "ascending");
  }

  for (const header of headers) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const now = header.getAttribute("aria-sort");
      const descending = now ? now === "ascending" : header.dataset.type === "descending";
      sort(header, descending);
      remember(parameter, `${descending ? "-" : ""}${header.dataset.key}`);
    });
    const wanted = address.searchParams.get(parameter) ?? "";
    if (wanted.replace(/^-/, "") === header.dataset.key) sort(header, wanted.startsWith("-"));
  }
}

function makeSearchable(search: HTMLInputElement, kind: HTMLSelectElement, status: HTMLElement): void {
  const fold = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...document.querySelectorAll<HTMLElement>("#board tr[data-search]")];

  function filter(): void {
    const words = fold(search.value).split(/\s+/);
    const matches = (row: HTMLElement): boolean =>
      words.every((word) => fold(row.dataset.search ?? "").includes(word)) &&
      (!kind.value || row.dataset.kind === kind.value);
    const shown = new Set(rows.filter(matches).map((row) => row.dataset.entry));
    for (const row of document.querySelectorAll<HTMLElement>("tr[data-entry]")) {
      row.hidden = !shown.has(row.dataset.entry);
    }
    for (const point of document.querySelectorAll<HTMLElement>(".plot [data-entry]")) {
      point.classList.toggle("faded", shown.size < rows.length && !shown.has(point.dataset.entry));
    }
    status.textContent =
      shown.size === rows.length ? "" : shown.size ? `${shown.size} of ${rows.length} entries` : "No entry matches";
  }

  for (const [key, field] of Object.entries({ q: search, kind })) {
    field.value = address.searchParams.get(key) ?? "";
    field.addEventListener("input", () => {
      filter();
      remember(key, field.value);
    });
  }
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === search || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    search.focus();
  });
  filter();
}

function makeCopyable(block: HTMLElement): void {
  const button = document.createElement("button");
  button.type = "button";
  button.textContent = "Copy";
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(block.querySelector("code")?.textContent ?? "");
    button.textContent = "Copied";
  });
  block.append(button);
}

page.classList.add("js");
attempt(() => {
  const theme = localStorage.getItem("cbp-theme");
  if (theme) page.dataset.theme = theme;
});

document.addEventListener("DOMContentLoaded", () => {
  document.querySelector(".theme")?.addEventListener("click", switchTheme);
  document.querySelectorAll<HTMLTableElement>("table[id]").forEach(makeSortable);
  if (navigator.clipboard) document.querySelectorAll<HTMLElement>(".command").forEach(makeCopyable);
  const search = document.querySelector<HTMLInputElement>("#search");
  const kind = document.querySelector<HTMLSelectElement>("#kind");
  const status = document.querySelector<HTMLElement>("#matches");
  if (search && kind && status) makeSearchable(search, kind, status);
});
