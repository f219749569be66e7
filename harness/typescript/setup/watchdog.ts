// A thread of the setup process. A loop inside a built-in never lets QuickJS check the time, so this ends the process.
import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";

const CHECK_MILLISECONDS = 100;

setInterval(() => {
  const { user, system } = process.cpuUsage();
  if ((user + system) / 1e6 < workerData) return;
  writeSync(1, JSON.stringify({ code: "setup-timeout", message: "", stack: "" }));
  process.kill(process.pid, "SIGKILL");
}, CHECK_MILLISECONDS);
