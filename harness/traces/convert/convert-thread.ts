/** The script of a thread that converts one file. */
import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../support/errors.js";
import { Store } from "../store/store.js";
import { convert } from "./convert.js";
import type { ThreadReply, ThreadTask } from "./convert-all.js";

const { source, storeFolder, drafts } = workerData as ThreadTask;
let reported = 0;
function onRead(share: number): void {
  if (share < reported + 0.01) return;
  reported = share;
  parentPort?.postMessage(share);
}

let reply: ThreadReply;
try {
  reply = { conversion: await convert(source, { store: new Store(storeFolder), drafts, onRead }) };
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  reply = { problem: error.message };
}
parentPort?.postMessage(reply);
