import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { buildBoard } from "../../../harness/board/board.js";
import { serveSite } from "../../../harness/board/serve.js";
import { entryPagePath } from "../../../harness/board/site/frame.js";
import { writeSite } from "../../../harness/board/site/write-site.js";

import { HOSTILE_NAMES, hostileRecords, record, refusedRecord, resultsOf, rulesWith } from "../../support/results.js";

const executablePath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

const ENTRIES = [
  record("zeta", [1, 1, 1, 5, 5, 5], { authors: ["Équipe Z"], bits: 900 }),
  record("champion", [6, 6, 6, 2, 2, 2], { kind: "reference" }),
  record("base", 12, { kind: "textbook", bits: 64 }),
  record("giant", 1, { track: "unlimited", bits: 2 ** 30, name: "An unbroken".padEnd(200, "x") }),
  refusedRecord("big", "It is 8 bits over the limit."),
];

describe.skipIf(!executablePath)("in Chromium, under a subpath", () => {
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serveSite>>;
  let folder: string;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "cbp site "));
    const sources = new Map([["zeta", { url: "https://example.org/tree/HEAD/submissions/zeta" }]]);
    const site = (board) => ({ board, sources, reproduce: { prepare: [], traces: "public" } });
    const hidden = resultsOf([record("zeta", 20), record("champion", 4), record("base", 12)]);
    writeSite(join(folder, "course/cup"), site(buildBoard(resultsOf(ENTRIES), rulesWith(), hidden)));
    writeSite(
      join(folder, "hostile"),
      site(buildBoard(resultsOf(hostileRecords()), rulesWith({ title: HOSTILE_NAMES[0] }))),
    );
    server = await serveSite(folder, 0);
    browser = await chromium.launch({ executablePath });
  });

  afterAll(async () => {
    await browser?.close();
    server?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Fails the test if the page logs an error, or asks for anything but a page of this server. */
  async function open(path = "course/cup/", options = {}) {
    const page = await browser.newPage(options);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    await page.route("**", (route) => {
      const request = route.request();
      if (request.isNavigationRequest() && request.url().startsWith(server.url)) return route.continue();
      faults.push(request.url());
      return route.abort();
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(server.url + path);
    return page;
  }

  const names = (page, table = "board") => page.locator(`#${table} tbody tr:visible th a`).allTextContents();
  // `page.url()` hears of a script's change to the address only later.
  const addressOf = (page) => page.evaluate(() => location.href);
  const words = async (locator) => (await locator.innerText()).replace(/\s+/g, " ").trim();

  test("the board is complete without scripts", async () => {
    const page = await open("course/cup/", { javaScriptEnabled: false });
    expect(await words(page.locator("#board thead"))).toBe(
      "Rank Entry MPKI Hidden rank vs base FP INT Miss rate Bits Gap to next",
    );
    expect(await words(page.locator("#entry-zeta"))).toBe(
      "1 zeta Équipe Z 3.000 3 ▼2 20.000 +75.0% 1.000 5.000 1.50% 900 within noise",
    );
    expect(await words(page.locator("#entry-champion .badge").first())).toBe("reference");
    expect(await words(page.locator("#unranked tbody"))).toContain(
      "big small refused predictor.ts:3: It is 8 bits over",
    );
    expect(await page.locator("#heat tbody td").count()).toBe(18);
    expect(await page.locator("#search").isVisible()).toBe(false);
    await page
      .getByRole("navigation", { name: "Tracks" })
      .getByRole("link", { name: /^large/ })
      .click();
    expect(await words(page.locator("#entry-zeta th"))).toContain("from small");
  });

  test("sorting and searching are kept in a link that can be shared", async () => {
    const page = await open();
    await page.locator("#board").getByRole("button", { name: "INT", exact: true }).click();
    expect(await names(page)).toEqual(["champion", "zeta", "base"]);
    await page.locator("#board").getByRole("button", { name: "Bits" }).dblclick();
    expect(await names(page)).toEqual(["champion", "zeta", "base"]);
    await page.getByRole("searchbox").fill("AUTHOR of");
    const shared = await open((await addressOf(page)).slice(server.url.length));
    expect([await names(shared), await names(shared, "heat")]).toEqual(Array(2).fill(["champion", "base"]));
    expect(await shared.locator("#board [aria-sort=descending]").textContent()).toBe("Bits");
    await shared.getByRole("combobox").selectOption("textbook");
    expect([await names(shared), await words(shared.getByRole("status"))]).toEqual([["base"], "1 of 3 entries"]);
  });

  test("the keyboard alone can search, sort and open an entry", async () => {
    const page = await open();
    await page.keyboard.press("Tab");
    expect(await words(page.locator(":focus"))).toBe("Skip to content");
    await page.keyboard.type("/equipe");
    expect(await names(page)).toEqual(["zeta"]);
    const tabTo = async (text) => {
      for (let presses = 0; presses < 20 && (await words(page.locator(":focus"))) !== text; presses++)
        await page.keyboard.press("Tab");
      await page.keyboard.press("Enter");
    };
    await tabTo("MPKI");
    expect(await addressOf(page)).toContain("sort=mpki");
    await tabTo("zeta");
    await page.waitForURL("**/course/cup/entries/zeta.html");
  });

  test("the chart puts smaller to the left and better below, and leads to the entry's page", async () => {
    const page = await open();
    const point = (id) => page.locator(`.point[data-entry=${id}]`);
    const [base, zeta, giant] = await Promise.all(["base", "zeta", "giant"].map((id) => point(id).boundingBox()));
    expect([base.x < zeta.x, zeta.x < giant.x, base.y < zeta.y, zeta.y < giant.y]).toEqual(Array(4).fill(true));
    expect((await page.locator("polyline.front").getAttribute("points")).split(" ")).toHaveLength(2 * 3);
    await point("zeta").click();
    const text = await words(page.locator("main"));
    const facts = [
      "Équipe Z",
      "About zeta.",
      "table 450 × 2 900 100.0%",
      "INT-2 5.000 5 +58.3%",
      "That is within noise",
    ];
    for (const fact of [...facts, "npx cbp run zeta --traces public"]) expect(text).toContain(fact);
    expect(await page.getByRole("link", { name: /Source/ }).getAttribute("href")).toMatch(/submissions\/zeta$/);
  });

  test("dark mode follows the system, and the switch is remembered", async () => {
    const page = await open("course/cup/", { colorScheme: "dark" });
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    expect(await isDark()).toBe(true);
    await page.getByRole("button", { name: /light and dark/ }).click();
    await page.reload();
    expect(await isDark()).toBe(false);
  });

  test("on a phone no page scrolls sideways, and the score is in view", async () => {
    const page = await open("course/cup/", { viewport: { width: 360, height: 740 } });
    for (const path of ["entries/giant.html", "entries/big.html", "tracks/unlimited.html"]) {
      await page.goto(`${server.url}course/cup/${path}`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
    }
    const { x, width } = await page.locator("#entry-giant .score").boundingBox();
    expect(x + width).toBeLessThan(360);
  });

  test("hostile names stay text, even with the content security policy off", async () => {
    const page = await open("hostile/", { bypassCSP: true });
    const shown = HOSTILE_NAMES.map((name) => name.replace("\r", "").replace(/(?!\n)[\p{Cc}\u202e]/gu, "\ufffd"));
    expect(await names(page)).toEqual(shown);
    for (const path of ["index.html", ...hostileRecords().slice(0, 4).map(entryPagePath)]) {
      await page.goto(`${server.url}hostile/${path}`);
      const found = await page.evaluate(() => [window.hacked, document.scripts.length, document.images.length]);
      expect(found, path).toEqual([undefined, 1, 1]);
    }
  });
});
