export type { Block, Concealment } from "./block.js";
export type { ConversionProgress } from "./convert/convert-all.js";
export { knownSets, type Manifest, manifestOf, readManifest } from "./sets/manifest.js";
export { PACK_EXTENSION, writePack } from "./sets/pack.js";
export { type ResolveOptions, resolveTraces } from "./sets/resolve.js";
export { DamagedTraceError, readBlocks } from "./store/trace-file.js";
export { TraceWriter } from "./store/writer.js";
export type { BranchSink, Trace, TraceSet, TraceSummary } from "./trace.js";
