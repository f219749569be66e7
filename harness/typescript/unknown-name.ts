import * as sdk from "../sdk/index.js";
import { closest } from "../support/suggest.js";

/** Names that a student may bring from C or Python, with what to write here. */
const FOREIGN: Record<string, string> = {
  True: "true",
  False: "false",
  None: "undefined",
  NULL: "null",
  print: "console.log",
  printf: "console.log",
  abs: "Math.abs",
  min: "Math.min",
  max: "Math.max",
  int: "Math.trunc",
  pow: "Math.pow",
};

/** What to do about a name that is not defined. */
export function fixForUnknownName(name: string): string {
  if (Object.hasOwn(sdk, name)) return `Add \`import { ${name} } from "cbp-harness/sdk";\` at the top of the file.`;
  if (Object.hasOwn(FOREIGN, name)) return `Write \`${FOREIGN[name]}\`.`;
  const meant = name.length > 5 ? closest(name, Object.keys(sdk)) : undefined;
  if (meant) return `Did you mean "${meant}"? ${fixForUnknownName(meant)}`;
  return "Declare or import it. An entry has standard JavaScript only, with no Node or browser API.";
}
