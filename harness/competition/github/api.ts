import { setTimeout as sleep } from "node:timers/promises";
import type { z } from "zod";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/numbers.js";
import { type ProcessVariables, requiredVariable } from "./actions.js";
import { rateLimitWait } from "./rate-limit.js";

const PAGE_SIZE = 100;
const MAX_PAGES = 50;
const TIMEOUT_MS = 30_000;
const RETRY_DELAYS_MS = [500, 3000];
const RATE_LIMIT_TRIES = 5;
/** GitHub's limits start again every hour. */
const LONGEST_WAIT_MS = 61 * 60_000;

/** The few calls of GitHub's REST API that the comment needs. Paths are relative to the repository. */
export interface GitHub {
  get<T>(path: string, schema: z.ZodType<T>): Promise<T>;
  list<T>(path: string, query: Record<string, string>, item: z.ZodType<T>): Promise<T[]>;
  send(method: "POST" | "PATCH", path: string, body: object): Promise<void>;
}

export function connect(env: ProcessVariables, wait: (milliseconds: number) => Promise<unknown> = sleep): GitHub {
  const repository = `${requiredVariable(env, "GITHUB_API_URL")}/repos/${requiredVariable(env, "GITHUB_REPOSITORY")}`;
  const headers = {
    accept: "application/vnd.github+json",
    authorization: `Bearer ${requiredVariable(env, "GITHUB_TOKEN")}`,
    "content-type": "application/json",
    "user-agent": "cbp-harness",
    "x-github-api-version": "2022-11-28",
  };

  let waited = 0;

  async function request(method: string, path: string, body?: object): Promise<unknown> {
    // A POST that seemed to fail may have gone through, and repeating it would leave two comments.
    const delays = method === "POST" ? [] : [...RETRY_DELAYS_MS];
    for (let limited = 0; ; ) {
      const options = { method, headers, body: body && JSON.stringify(body), signal: AbortSignal.timeout(TIMEOUT_MS) };
      const response = await fetch(`${repository}/${path}`, options).catch(() => undefined);
      const answer = await response?.json().catch(() => undefined);
      if (response?.ok) return answer;
      // A limited request was not carried out, so even a POST may be repeated.
      const pause = response && rateLimitWait(response, String(answer?.message), limited);
      if (pause !== undefined) {
        waited += pause;
        if (++limited === RATE_LIMIT_TRIES || waited > LONGEST_WAIT_MS) {
          const when = plural(Math.ceil(pause / 60_000), "minute");
          throw new InputError(`GitHub's rate limit stops ${method} ${path}. Run the job again in ${when}.`);
        }
        await wait(pause);
        continue;
      }
      const refused = response !== undefined && response.status < 500;
      if (refused || delays.length === 0) {
        const cause = response
          ? `answered ${response.status} (${answer?.message ?? response.statusText})`
          : "did not answer";
        const fix = refused ? "The job needs `pull-requests: write` and `contents: read`." : "Run the job again.";
        throw new InputError(`GitHub ${cause} to ${method} ${path}. ${fix}`);
      }
      await wait(delays.shift() as number);
    }
  }

  async function get<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const parsed = schema.safeParse(await request("GET", path));
    if (parsed.success) return parsed.data;
    throw new InputError(`GitHub's answer to GET ${path} has an unexpected form. Check GITHUB_API_URL.`);
  }

  return {
    get,
    async list<T>(path: string, query: Record<string, string>, item: z.ZodType<T>) {
      const items: T[] = [];
      for (let page = 1; page <= MAX_PAGES && items.length === (page - 1) * PAGE_SIZE; page++) {
        const search = new URLSearchParams({ ...query, per_page: String(PAGE_SIZE), page: String(page) });
        items.push(...(await get(`${path}?${search}`, item.array())));
      }
      return items;
    },
    async send(method, path, body) {
      await request(method, path, body);
    },
  };
}
