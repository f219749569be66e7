import type { State } from "../../harness/sdk/index.js";
import { PlainState } from "../../harness/typescript/debug/plain-state.js";
import { createState } from "../../harness/typescript/setup/guest/state.js";

/** Runs `setup` on the plain primitives, and returns what it built, ready to use, with the bits that it declared. */
export function declare<Built>(setup: (state: State) => Built) {
  const plain = new PlainState();
  let bits = 0;
  const state = createState(20_000, (declaration) => {
    if (!declaration.kind.startsWith("scratch")) bits += declaration.entries * declaration.bits;
    return plain.implement(declaration);
  });
  const built = setup(state);
  plain.start();
  return { built, bits, endBranch: () => plain.endBranch() };
}
