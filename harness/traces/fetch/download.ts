import { closeSync, openSync, writeFileSync } from "node:fs";
import { STATUS_CODES } from "node:http";
import { getProxyForUrl } from "proxy-from-env";
import { Agent, type Dispatcher, ProxyAgent, request } from "undici";
import { diskProblem } from "../../support/disk-errors.js";
import { InputError } from "../../support/errors.js";
import { type RateLimit, rateLimitOf } from "./rate-limit.js";

const MAX_REDIRECTS = 10;
const MAX_DOWNLOAD_BYTES = 4 * 2 ** 30;
const REDIRECTS = [301, 302, 303, 307, 308];

const NETWORK_CAUSES: Record<string, string> = {
  ENOTFOUND: "its host name is unknown; is this machine online?",
  EAI_AGAIN: "its host name cannot be looked up; is this machine online?",
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was cut",
  UND_ERR_SOCKET: "the connection was cut",
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: "the connection was cut",
};

export class DownloadError extends Error {
  /** Whether another attempt at once might succeed. */
  readonly transient: boolean;
  readonly limit: RateLimit | undefined;

  constructor(message: string, transient: boolean, limit?: RateLimit) {
    super(message);
    this.limit = limit;
    this.transient = transient;
  }
}

export interface DownloadOptions {
  /** How long the server may stay silent. */
  timeoutMs: number;
  signal?: AbortSignal | undefined;
  onBytes?: (received: number) => void;
}

function dispatcherFor(url: URL, timeoutMs: number): Dispatcher {
  const proxy = getProxyForUrl(url.href);
  // Our own timer covers every phase, the tunnel through a proxy included.
  const options = { headersTimeout: 0, bodyTimeout: 0, connect: { timeout: timeoutMs } };
  if (!proxy) return new Agent(options);
  if (!/^https?:\/\//i.test(proxy) || !URL.canParse(proxy)) {
    throw new InputError("The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY must be an http:// or https:// address.");
  }
  return new ProxyAgent({ ...options, uri: proxy, proxyTunnel: false });
}

async function saveBody(
  response: Dispatcher.ResponseData,
  path: string,
  onBytes: (received: number) => void,
): Promise<void> {
  const tooLarge = new DownloadError("the file is over 4 GiB", false);
  if (Number(response.headers["content-length"]) > MAX_DOWNLOAD_BYTES) throw tooLarge;
  const file = openSync(path, "w");
  try {
    let received = 0;
    for await (const chunk of response.body) {
      received += chunk.length;
      if (received > MAX_DOWNLOAD_BYTES) throw tooLarge;
      writeFileSync(file, chunk);
      onBytes(received);
    }
  } finally {
    closeSync(file);
  }
}

/** One request. Returns where it redirects to, or saves the body. */
async function get(url: URL, path: string, options: DownloadOptions): Promise<string | undefined> {
  const dispatcher = dispatcherFor(url, options.timeoutMs);
  // A request that is still connecting does not notice a signal, but it does notice this.
  const stop = () => void dispatcher.destroy();
  let silent = false;
  const timer = setTimeout(() => {
    silent = true;
    stop();
  }, options.timeoutMs);
  options.signal?.addEventListener("abort", stop);
  try {
    const response = await request(url, { dispatcher, headers: { "user-agent": "cbp-harness" } });
    const { statusCode: status, headers, body } = response;
    body.on("error", () => {});
    if (REDIRECTS.includes(status) && typeof headers.location === "string") return headers.location;
    if (status !== 200) {
      const limit = rateLimitOf(status, headers);
      const transient = !limit && (status >= 500 || status === 408);
      throw new DownloadError(`HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trim(), transient, limit);
    }
    await saveBody(response, path, (received) => {
      timer.refresh();
      options.onBytes?.(received);
    });
    return undefined;
  } catch (error) {
    options.signal?.throwIfAborted();
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (error instanceof DownloadError || (diskProblem(error) && syscall !== "connect")) throw error;
    if (silent || code === "UND_ERR_CONNECT_TIMEOUT")
      throw new DownloadError(`no answer for ${options.timeoutMs / 1000} s`, true);
    throw new DownloadError(NETWORK_CAUSES[code ?? ""] ?? message, true);
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", stop);
    await dispatcher.destroy();
  }
}

/** Saves what `address` serves to `path`, following redirects and the environment's proxy settings. */
export async function download(address: string, path: string, options: DownloadOptions): Promise<void> {
  let url = new URL(address);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    options.signal?.throwIfAborted();
    const location = await get(url, path, options);
    if (location === undefined) return;
    if (!URL.canParse(location, url) || !/^https?:$/.test(new URL(location, url).protocol)) {
      throw new DownloadError("it redirects to something other than a web address", false);
    }
    url = new URL(location, url);
  }
  throw new DownloadError(`it redirects more than ${MAX_REDIRECTS} times`, false);
}
