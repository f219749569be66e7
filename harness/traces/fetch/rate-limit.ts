import type { IncomingHttpHeaders } from "node:http";

/** A server's refusal to answer for a while. */
export interface RateLimit {
  /** `undefined` if it does not say for how long. */
  waitMs: number | undefined;
}

/** The limit that a response announces, by the standard's headers or by GitHub's. */
export function rateLimitOf(status: number, headers: IncomingHttpHeaders): RateLimit | undefined {
  if (![403, 429, 503].includes(status)) return undefined;
  const header = (name: string) => String([headers[name] ?? ""].flat()[0]).trim();
  // The server's own clock, since this machine's may be wrong.
  const now = Date.parse(header("date")) || Date.now();
  const retryAfter = header("retry-after");
  if (/^\d+(\.\d+)?$/.test(retryAfter)) return { waitMs: Number(retryAfter) * 1000 };
  if (/[a-z]{3}/i.test(retryAfter) && Date.parse(retryAfter))
    return { waitMs: Math.max(0, Date.parse(retryAfter) - now) };
  const isUsedUp = header("x-ratelimit-remaining") === "0";
  const reset = header("x-ratelimit-reset");
  if (isUsedUp && /^\d+$/.test(reset)) return { waitMs: Math.max(0, Number(reset) * 1000 - now) };
  return isUsedUp || status === 429 ? { waitMs: undefined } : undefined;
}

export function formatWait(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 120 ? `${seconds} s` : `${Math.ceil(seconds / 60)} minutes`;
}

/** Refusals in a row after which a server is left alone. */
const MAX_REFUSALS = 4;
const MAX_WAIT_MS = 10 * 60_000;

/** When each server may be asked again. All downloads share it, since a limit is on the client and not on a file. */
export class ServerPauses {
  private readonly pauses = new Map<string, { until: number; refusals: number }>();
  private readonly firstWaitMs: number;

  /** `firstWaitMs` is for a server that names no time. It doubles with each refusal. */
  constructor(firstWaitMs: number) {
    this.firstWaitMs = firstWaitMs;
  }

  refused(address: string, { waitMs }: RateLimit): void {
    const { until = 0, refusals = 0 } = this.pauses.get(new URL(address).origin) ?? {};
    // Requests that were under way together count as one refusal.
    const count = until > Date.now() ? refusals : refusals + 1;
    const wait = Math.max(waitMs ?? this.firstWaitMs * 2 ** (count - 1), this.firstWaitMs / 60);
    this.pauses.set(new URL(address).origin, { until: Math.max(until, Date.now() + wait), refusals: count });
  }

  answered(address: string): void {
    if (this.remainingMs(address) === 0) this.pauses.delete(new URL(address).origin);
  }

  remainingMs(address: string): number {
    return Math.max(0, (this.pauses.get(new URL(address).origin)?.until ?? 0) - Date.now());
  }

  isWorthWaitingFor(address: string): boolean {
    const refusals = this.pauses.get(new URL(address).origin)?.refusals ?? 0;
    return refusals < MAX_REFUSALS && this.remainingMs(address) <= MAX_WAIT_MS;
  }
}
