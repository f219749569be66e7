// Writes traces/starter.json from the files in traces/starter/. Run it after recording, once the package is built.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { manifestOf, resolveTraces } from "../../dist/traces/index.js";

const folder = fileURLToPath(new URL("../starter", import.meta.url));
const { version, traces } = manifestOf(await resolveTraces([folder]));
const manifest = {
  version,
  name: "starter",
  description: "Short recordings of open-source programs, which come with the package.",
  traces: traces.map((trace) => ({ ...trace, file: `${trace.name}.cbpt` })),
};
writeFileSync(`${folder}.json`, `${JSON.stringify(manifest, null, 2)}\n`);
