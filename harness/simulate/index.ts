export type { RunOptions } from "./options.js";
export type { EntryResult, Standing } from "./result.js";
export { cachedCount, resultKey, SCORING_VERSION } from "./result-cache.js";
export { runEntries } from "./run.js";
