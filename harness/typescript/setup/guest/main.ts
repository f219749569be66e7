// The files of this folder run inside QuickJS, beside the entry. Nothing they report is trusted.

import type { Declaration } from "../../../program/declarations.js";
import type { State } from "../../../sdk/primitives.js";
import { capture, encodeNumber, issued } from "./capture.js";
import { watchParams } from "./params.js";
import { prepareRealm } from "./realm.js";
import { createRegistry } from "./registry.js";
import { createState, duringSetup, operationsOf, runSetup, sizesOf } from "./state.js";

export interface GuestRequest {
  sites: Record<number, string[]>;
  params: object;
  declarations: number;
}

/** Marks `state` and its scopes, so that a hook which uses one is told to declare during setup. */
function marked(state: State): State {
  const copy = Object.freeze({ ...state, scope: (name: string) => marked(state.scope(name)) });
  for (const value of [copy, ...Object.values(copy)]) issued.set(value, { kind: "opaque", name: "state" });
  return copy;
}

function run(load: (registry: object) => object, requestText: string): string {
  const { stringify } = JSON;
  const request: GuestRequest = JSON.parse(requestText);
  const declarations: object[] = [];
  const implement = (declared: Declaration): object => {
    const initial = typeof declared.initial === "number" ? encodeNumber(declared.initial) : declared.initial;
    const declaration = declarations.push({ ...declared, initial, stack: new Error().stack?.slice(0, 1500) }) - 1;
    const handle: Record<string, unknown> = sizesOf(declared);
    for (const name of operationsOf(declared.kind)) {
      handle[name] = () => duringSetup();
      issued.set(handle[name], { kind: "operation", declaration, name });
    }
    issued.set(handle, { kind: "handle", declaration });
    return handle;
  };
  const state = marked(createState(request.declarations, implement));
  const { watched, read, listed } = watchParams(request.params);
  const hooks = runSetup(load(createRegistry(request.sites)), state, watched);
  // Capturing lists the keys of whatever the hooks can reach.
  const captured = capture(hooks);
  return stringify({ ...captured, declarations, params: { read: [...read], escaped: listed() } });
}

prepareRealm();
Object.assign(globalThis, { run });
