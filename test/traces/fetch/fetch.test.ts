import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { type FetchOptions, fetchTraces } from "../../../harness/traces/fetch/fetch.js";
import { manifestOf, readManifest, resolveTraces } from "../../../harness/traces/index.js";
import { importTraces } from "../../../harness/traces/sets/import.js";
import { cbp, temporaryFolder } from "../../support/environment.js";
import { csvOf } from "../../support/traces.js";
import { program } from "../encoders.js";
import { compress, filesIn, ownCache, read, tarOf } from "../helpers.js";

type Handler = (request: IncomingMessage, response: ServerResponse) => void;

const packed = (seed: number) => compress("gzip", csvOf(program(10, seed)));
const FILES: Record<string, Buffer> = { "a.gz": packed(1), "b b.gz": packed(2) };
const fileFor = ({ url = "" }: IncomingMessage) => FILES[decodeURIComponent(url.split("/").at(-1) ?? "")];
const serveFiles: Handler = (request, response) => response.end(fileFor(request));
const status =
  (code: number, headers = {}): Handler =>
  (_, response) =>
    response.writeHead(code, headers).end();

/** A server on loopback, and the requests that it has had. */
async function serve(handler: Handler) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url ?? "");
    handler(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, requests, server };
}

/** A competition whose set "course" is at these places only, with an empty cache and no proxy. */
async function competition(places: { mirrors?: string[]; archives?: string[] }, files = ["a.gz"]) {
  const cache = ownCache();
  for (const name of ["http_proxy", "https_proxy", "all_proxy", "no_proxy"]) {
    vi.stubEnv(name, "");
    vi.stubEnv(name.toUpperCase(), "");
  }
  const rules = { version: 1, title: "Course", tracks: { small: { bits: 1024 } }, sets: { public: "course" } };
  const root = temporaryFolder({ "rules/competition.json": JSON.stringify(rules), "traces/.keep": "" });
  const plain = temporaryFolder(
    Object.fromEntries(files.map((file) => [file, csvOf(program(10, file === "a.gz" ? 1 : 2))])),
  );
  const manifest = manifestOf(await resolveTraces([plain]));
  for (const trace of manifest.traces) trace.file = `${trace.name}.gz`;
  writeFileSync(join(root, "traces/course.json"), JSON.stringify({ ...manifest, ...places }));
  rmSync(join(cache, "traces"), { recursive: true });
  const warnings: string[] = [];
  const onWarning = (message: string) => void warnings.push(message);
  const fetch = (options: FetchOptions = {}) =>
    fetchTraces("course", { root, retryMs: 1, jobs: 1, onWarning, ...options });
  return { root, cache, fetch, warnings };
}

const half =
  (finish: (response: ServerResponse) => void): Handler =>
  (request, response) => {
    response.writeHead(200, { "content-length": fileFor(request).length });
    response.write(fileFor(request).subarray(0, 50), () => finish(response));
  };

test.each<[string, Handler, string, number]>([
  ["a 404", status(404), "HTTP 404 Not Found", 1],
  ["a 503", status(503), "HTTP 503 Service Unavailable", 3],
  ["a cut connection", half((response) => response.destroy()), "the connection was cut", 3],
  ["a wrong digest", (_, response) => response.end(packed(9)), "it holds a different trace: the digest is wrong", 1],
  ["a truncated file", (_, response) => response.end(packed(1).subarray(0, 99)), "its gzip data is cut short", 1],
  ["an HTML error page", (_, response) => response.end("<html>Sign in</html>"), "it is a web page, not a trace", 1],
  ["a redirect loop", status(302, { location: "/a.gz" }), "it redirects more than 10 times", 11],
  [
    "a redirect to a file",
    status(302, { location: "file:a.gz" }),
    "it redirects to something other than a web address",
    1,
  ],
  ["an enormous file", status(200, { "content-length": 2 ** 40 }), "the file is over 4 GiB", 1],
])("after %s, the next mirror is tried and only the right trace is kept", async (_, handler, reason, attempts) => {
  const [bad, good] = [await serve(handler), await serve(serveFiles)];
  const { fetch, warnings, cache } = await competition({ mirrors: [bad.url, good.url] });
  const { traces } = await fetch();
  expect(warnings).toEqual([`${bad.url}a.gz: ${reason}`]);
  expect(bad.requests).toHaveLength(attempts);
  expect(filesIn(cache).filter((file) => !file.includes("kept"))).toEqual([join("traces", `${traces[0].digest}.cbpt`)]);
});

test.each<[string, Handler]>([
  ["before its answer", () => {}],
  ["in the middle of a file", half(() => {})],
])("a mirror that stalls %s times out", async (_, handler) => {
  const { fetch } = await competition({ mirrors: [(await serve(handler)).url] });
  await expect(fetch({ timeoutSeconds: 0.2 })).rejects.toThrow("no answer for 0.2 s");
});

test("redirects are followed, and a passing failure is retried", async () => {
  const real = await serve((request, response) =>
    (real.requests.length === 1 ? status(500) : serveFiles)(request, response),
  );
  const front = await serve((request, response) =>
    status(301, { location: `${real.url}moved${request.url}` })(request, response),
  );
  const { fetch, warnings } = await competition({ mirrors: [front.url] });
  expect((await fetch()).fetched).toBe(1);
  expect([real.requests, warnings]).toEqual([["/moved/a.gz", "/moved/a.gz"], []]);
});

test("when every mirror fails it says what to download by hand, keeps the good traces, and later asks only for the rest", async () => {
  let complete = false;
  const mirror = await serve((request, response) =>
    (complete || request.url === "/a.gz" ? serveFiles : status(404))(request, response),
  );
  const { fetch, root } = await competition({ mirrors: [mirror.url] }, ["a.gz", "b b.gz"]);
  await expect(fetch()).rejects.toThrow(
    /1 of the 2 traces.*HTTP 404.*by hand.*:\n {2}b b\.gz\nfrom any of:\n {2}http:.*cbp traces import/s,
  );
  await expect(resolveTraces(["course"], { root })).rejects.toThrow("lacks b b");
  complete = true;
  expect((await fetch()).fetched).toBe(1);
  expect(mirror.requests).toEqual(["/a.gz", "/b%20b.gz", "/b%20b.gz"]);
  expect((await resolveTraces(["course"], { root })).traces).toHaveLength(2);
});

test("the kit's archive is the last resort", async () => {
  const kit = await tarOf({ "kit/README": "Hello.", "kit/t/1.gz": FILES["a.gz"], "kit/t/2.gz": FILES["b b.gz"] });
  const [gone, archive] = [await serve(status(404)), await serve((_, response) => response.end(kit))];
  const { fetch } = await competition({ mirrors: [gone.url], archives: [`${archive.url}kit.tar`] }, ["a.gz", "b b.gz"]);
  expect((await fetch()).traces.map(({ name }) => name)).toEqual(["a", "b b"]);
  expect(archive.requests).toEqual(["/kit.tar"]);
});

test("HTTP_PROXY is used, unless NO_PROXY names the host", async () => {
  const [mirror, proxy] = [await serve(serveFiles), await serve(serveFiles)];
  const { fetch, cache } = await competition({ mirrors: [mirror.url] });
  vi.stubEnv("HTTP_PROXY", proxy.url);
  await fetch();
  expect([proxy.requests, mirror.requests]).toEqual([[`${mirror.url}a.gz`], []]);
  rmSync(join(cache, "traces"), { recursive: true });
  vi.stubEnv("NO_PROXY", "127.0.0.1");
  await fetch();
  expect([proxy.requests.length, mirror.requests]).toEqual([1, ["/a.gz"]]);
});

test("HTTPS_PROXY is asked for a tunnel, and its refusal is reported", async () => {
  const [mirror, proxy] = [await serve(serveFiles), await serve(status(400))];
  const tunnels = new Set<string | undefined>();
  proxy.server.on("connect", (request, socket) => {
    tunnels.add(request.url);
    socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
  });
  const { fetch } = await competition({ mirrors: [mirror.url.replace("http:", "https:")] });
  vi.stubEnv("HTTPS_PROXY", proxy.url);
  await expect(fetch()).rejects.toThrow(/Proxy response \(407\)/);
  expect([...tunnels]).toEqual([new URL(mirror.url).host]);
});

test("an interrupted download leaves nothing", async () => {
  const controller = new AbortController();
  const { fetch, cache } = await competition({ mirrors: [(await serve(half(() => controller.abort()))).url] });
  await expect(fetch({ signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  expect(filesIn(cache)).toEqual([]);
});

test("the command fetches the competition's set from --mirror alone, and only once", async () => {
  const [listed, given] = [await serve(serveFiles), await serve(serveFiles)];
  const { root } = await competition({ mirrors: [listed.url] });
  const run = async () => (await cbp(["traces", "fetch", "--mirror", `${given.url}traces`], { cwd: root })).stdout;
  expect(await run()).toContain("course: 1 trace, 1 downloaded and verified");
  expect(await run()).toContain("already here");
  expect([listed.requests, given.requests]).toEqual([[], ["/traces/a.gz"]]);
});

/** Refuses the first request, and notes when each came. */
async function limiting(code: number, headers: () => Record<string, string>) {
  const times: number[] = [];
  const mirror = await serve((request, response) =>
    (times.push(Date.now()) === 1 ? status(code, headers()) : serveFiles)(request, response),
  );
  return { ...mirror, times };
}

test.each<[string, number, () => Record<string, string>]>([
  ["Retry-After in seconds", 429, () => ({ "retry-after": "1" })],
  [
    "Retry-After as a date, on a clock of its own",
    503,
    () => ({ date: new Date(5000).toUTCString(), "retry-after": new Date(6000).toUTCString() }),
  ],
  [
    "GitHub's time of reset",
    403,
    () => ({ date: new Date(5000).toUTCString(), "x-ratelimit-remaining": "0", "x-ratelimit-reset": "6" }),
  ],
])("a rate limit with %s is waited out, and holds for every file", async (_, code, headers) => {
  const mirror = await limiting(code, headers);
  const { fetch, warnings } = await competition({ mirrors: [`${mirror.url}one/`, `${mirror.url}two/`] }, [
    "a.gz",
    "b b.gz",
  ]);
  expect((await fetch()).fetched).toBe(2);
  expect(mirror.requests).toEqual(["/one/a.gz", "/one/a.gz", "/one/b%20b.gz"]);
  expect(mirror.times[1] - mirror.times[0]).toBeGreaterThanOrEqual(1000);
  expect(warnings).toEqual([expect.stringContaining("waiting 1 s")]);
});

test("another server is used in place of waiting", async () => {
  const [limited, free] = [await serve(status(429, { "retry-after": "300" })), await serve(serveFiles)];
  const { fetch } = await competition({ mirrors: [limited.url, free.url] }, ["a.gz", "b b.gz"]);
  expect((await fetch()).fetched).toBe(2);
  expect(limited.requests).toEqual(["/a.gz"]);
});

test.each([
  ["names an hour", 429, { "retry-after": "3600" }, 1, "try again in 60 minutes"],
  ["names no time", 429, {}, 4, "HTTP 429 Too Many Requests: it limits"],
  ["names nonsense", 429, { "retry-after": "-5" }, 4, "HTTP 429"],
  ["is no limit", 403, {}, 1, "HTTP 403 Forbidden\n"],
])("a refusal that %s ends after a bounded number of tries", async (_, code, headers, tries, reason) => {
  const mirror = await serve(status(code, headers));
  await expect((await competition({ mirrors: [mirror.url] })).fetch()).rejects.toThrow(reason);
  expect(mirror.requests).toHaveLength(tries);
});

test("waiting for a rate limit can be interrupted", async () => {
  const controller = new AbortController();
  const { fetch } = await competition({ mirrors: [(await serve(status(429, { "retry-after": "300" }))).url] });
  await expect(fetch({ signal: controller.signal, onWarning: () => controller.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });
});

/** A competition whose trace "a" was listed from a stand-in for `official`. */
async function withStandIn(official: Buffer, served: Buffer) {
  const made = await competition({ mirrors: [(await serve((_, response) => response.end(served))).url] });
  const path = join(made.root, "traces/course.json");
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  manifest.traces[0].officialMd5 = createHash("md5").update(official).digest("hex");
  writeFileSync(path, JSON.stringify(manifest));
  return made;
}

test("a file with the official checksum replaces its stand-in, and the results that no longer apply are named", async () => {
  const { fetch, root, warnings } = await withStandIn(packed(7), packed(7));
  const { digest } = await read(packed(7));
  expect((await fetch()).traces).toMatchObject([{ name: "a", digest }]);
  expect(warnings).toEqual([
    expect.stringMatching(/no longer apply: every count on a, .*leaderboard\/results\/course/),
  ]);
  expect((await fetch()).fetched).toBe(0);
  expect(readManifest("course", { root }).traces[0].digest).toBe(digest);
  expect((await resolveTraces(["course"], { root })).traces[0].digest).toBe(digest);
});

test("a file with neither the digest nor the official checksum is refused, and the official one can be imported", async () => {
  const { fetch, root } = await withStandIn(packed(7), packed(8));
  await expect(fetch()).rejects.toThrow("the digest is wrong");
  const { recognised } = await importTraces([temporaryFolder({ "by hand.gz": packed(7) })], { root });
  expect(recognised).toEqual([{ name: "course", found: 1, total: 1, missing: [] }]);
});
