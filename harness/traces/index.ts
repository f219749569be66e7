export type { Block, Concealment } from "./block.js";
export type { ConversionProgress } from "./convert-all.js";
export { knownSets, type Manifest, manifestOf, readManifest } from "./manifest.js";
export { PACK_EXTENSION, writePack } from "./pack.js";
export { type ResolveOptions, resolveTraces } from "./resolve.js";
export type { BranchSink, Trace, TraceSet, TraceSummary } from "./trace.js";
export { DamagedTraceError, readBlocks } from "./trace-file.js";
export { TraceWriter } from "./writer.js";
