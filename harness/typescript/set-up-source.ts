import type { EntrySource } from "../entries/source.js";
import type { Limits } from "../rules/limits.js";
import { bundle } from "./bundle.js";
import { compressedSize } from "./compressed-size.js";
import type { Script } from "./script.js";
import type { SetupProcess } from "./setup/process.js";
import { runSetupInSandbox } from "./setup/setup.js";
import type { Snapshot } from "./setup/snapshot.js";

/** The first half of the front end: from an entry's files to one script, and to the plain data that its setup built. */
export async function setUpSource(
  source: EntrySource,
  limits: Limits,
  child: SetupProcess,
): Promise<{ script: Script; snapshot: Snapshot; compressedBytes: number }> {
  const script = await bundle(source, limits.sourceBytes);
  const [snapshot, compressedBytes] = await Promise.all([
    runSetupInSandbox(script, source.params, limits, child),
    compressedSize(source, script),
  ]);
  return { script, snapshot, compressedBytes };
}
