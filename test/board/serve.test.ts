import { symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { serveSite } from "../../harness/board/serve.js";
import { temporaryFolder } from "../support/environment.js";

async function served() {
  const root = temporaryFolder({ "site/index.html": "home", "site/entries/a.html": "a", "secret.json": "secret" });
  const server = await serveSite(join(root, "site"), 0);
  onTestFinished(server.close);
  const get = (path, options = {}) =>
    new Promise((resolve, reject) => {
      const reply = async (response) => resolve(`${response.statusCode} ${await text(response)}`);
      request(server.url, { path, ...options }, reply)
        .on("error", reject)
        .end();
    });
  return { root, server, get };
}

test("the site is served on loopback", async () => {
  const { server, get } = await served();
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect([await get("/?q=x"), await get("/entries/a.html")]).toEqual(["200 home", "200 a"]);
});

test("nothing outside the site is served, and a malformed path is merely not found", async () => {
  const { root, get } = await served();
  if (process.platform !== "win32") symlinkSync(join(root, "secret.json"), join(root, "site/link.json"));
  for (const path of [
    "/../secret.json",
    "/..%2fsecret.json",
    "/%2e%2e/secret.json",
    "/link.json",
    "/%",
    "/%00.html",
    "/entries",
  ]) {
    expect(await get(path), path).toMatch(/^404/);
  }
});

test("a request under another host name, or one that would write, is refused", async () => {
  const { get } = await served();
  expect(await get("/", { headers: { host: "elsewhere.invalid" } })).toMatch(/^403/);
  expect(await get("/", { method: "POST" })).toMatch(/^405/);
});

test("a port that is in use is named in the error", async () => {
  const { root, server } = await served();
  const { port } = new URL(server.url);
  await expect(serveSite(root, Number(port))).rejects.toThrow(`Port ${port} cannot be used`);
});
