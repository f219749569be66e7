export { auditEntry, entryLimit } from "./audit.js";
export { type Entry, type EntryKind, type EntryParams, withParams } from "./entry.js";
export { findEntries } from "./find.js";
export { type EntryOptions, loadEntry } from "./load.js";
export { parseParams, parseParamValue } from "./params.js";
