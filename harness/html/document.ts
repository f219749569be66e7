import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { builtFile } from "../support/paths.js";
import { type HtmlContent, html } from "./html.js";

export interface Page {
  title: string;
  description: string;
  /** The name in the bar at the top, and where it leads. */
  site: string;
  home?: string;
  navigation?: HtmlContent;
  main: HtmlContent;
  footer?: HtmlContent;
}

const ICON =
  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 32 32'><rect width='32' height='32' rx='8' fill='#4f46e5'/>" +
  "<path d='M11 25V8m0 12c0-6 10-2 10-9' fill='none' stroke='#fff' stroke-width='2.6' stroke-linecap='round'/>" +
  "<circle cx='21' cy='9' r='3' fill='#fff'/></svg>";
const ICON_URL = `data:image/svg+xml,${encodeURIComponent(ICON)}`;

let sharedHead: string | undefined;

/** Style and script go into every page, so that each is whole in one file. The policy admits that one script alone. */
function head(): string {
  // Browsers hash a script after turning CRLF into LF.
  const asset = (name: string): string => readFileSync(builtFile(`html/${name}`), "utf8").replaceAll("\r", "");
  const style = ["theme.css", "cards.css", "tables.css", "charts.css"].map(asset).join("").replace(/\n\s*/g, " ");
  const script = asset("enhance.js");
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'; base-uri 'none'; form-action 'none'`;
  return `<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="${ICON_URL}">
<style>${style}</style>
<script>${script}</script>`;
}

/** A complete page that makes no request. */
export function renderDocument(page: Page): string {
  sharedHead ??= head();
  const brand = html`<img src="${ICON_URL}" alt="" width="26" height="26"><span>${page.site}</span>`;
  const rest = html`<title>${page.title}</title>
    <meta name="description" content="${page.description}">
    <meta property="og:title" content="${page.title}">
    <meta property="og:description" content="${page.description}">
    </head>
    <body>
    <a class="skip" href="#content">Skip to content</a>
    <header class="top"><div class="wrap">
      ${page.home ? html`<a class="brand" href="${page.home}">${brand}</a>` : html`<span class="brand">${brand}</span>`}
      ${page.navigation ? html`<nav aria-label="Site">${page.navigation}</nav>` : ""}
      <button type="button" class="theme scripted" aria-label="Switch between light and dark" title="Light or dark"></button>
    </div></header>
    <main id="content" class="wrap">${page.main}</main>
    <footer class="wrap">${page.footer}<p>Made with cbp-harness.</p></footer>
    </body>`;
  return `<!doctype html>\n<html lang="en">\n<head>\n${sharedHead}\n${rest.text}\n</html>\n`;
}
