const MINUTE = 60_000;
/** GitHub's clock and ours may differ a little. */
const MARGIN = 1000;

/**
 * How many milliseconds GitHub's documentation says to wait, after `earlier` refusals of the same request.
 * Undefined if the answer is not about a rate limit: 403 also stands for a missing permission.
 */
export function rateLimitWait({ status, headers }: Response, message: string, earlier: number): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const seconds = (name: string): number => Number.parseInt(headers.get(name) ?? "", 10);
  if (seconds("retry-after") >= 0) return 1000 * seconds("retry-after");
  const exhausted = seconds("x-ratelimit-remaining") === 0;
  const reset = 1000 * seconds("x-ratelimit-reset");
  if (exhausted && reset > 0) return Math.max(0, reset - Date.now()) + MARGIN;
  return exhausted || status === 429 || /rate limit/i.test(message) ? MINUTE * 2 ** earlier : undefined;
}
