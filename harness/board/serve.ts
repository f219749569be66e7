import { readFile, realpath } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, sep } from "node:path";
import { InputError } from "../support/errors.js";

const LOOPBACK = "127.0.0.1";
const DEFAULT_PORT = 4040;
const TYPES: Record<string, string> = { ".html": "text/html", ".json": "application/json", ".csv": "text/csv" };

type Reply = [status: number, type: string, body: string | Buffer];

async function replyTo(request: IncomingMessage, folder: string): Promise<Reply> {
  // A web page can point a name of its own at this address; such a request still carries that name.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? "")) {
    return [403, "text/plain", "Open this site as 127.0.0.1 or localhost.\n"];
  }
  if (request.method !== "GET" && request.method !== "HEAD") return [405, "text/plain", "This site is read-only.\n"];
  try {
    const path = decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname);
    const file = await realpath(join(folder, path.endsWith("/") ? `${path}index.html` : path));
    const type = TYPES[extname(file)];
    if (type && file.startsWith((await realpath(folder)) + sep)) return [200, type, await readFile(file)];
  } catch {}
  return [404, "text/plain", "There is no such page.\n"];
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once("error", reject).listen(port, LOOPBACK, resolve));
}

/** Serves a built site to this machine alone. With no port it takes the usual one, or any if that is busy. */
export async function serveSite(folder: string, port?: number): Promise<{ url: string; close(): void }> {
  const server = createServer(async (request, response) => {
    const [status, type, body] = await replyTo(request, folder);
    const headers = { "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff" };
    response.writeHead(status, { ...headers, "Content-Type": `${type}; charset=utf-8` }).end(body);
  });
  await listen(server, port ?? DEFAULT_PORT).catch((error: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(server, 0);
    throw new InputError(`Port ${port} cannot be used (${error.code}). Choose another, or leave --port out.`);
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
