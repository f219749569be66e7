import { availableParallelism, freemem, totalmem } from "node:os";
import { InputError } from "./errors.js";

export interface Task {
  memoryBytes: number;
  /** May return further tasks, as an audit returns the entry's simulations. */
  run(): Promise<Task[] | undefined>;
}

export interface Capacity {
  jobs: number;
  memoryBytes: number;
}

/** The cores, and most of the memory that is free within any container's limit. */
function machineCapacity(): Capacity {
  // macOS counts its file cache as used, so its free memory says little.
  const free = process.platform === "darwin" ? Math.max(freemem(), totalmem() / 2) : freemem();
  return { jobs: availableParallelism(), memoryBytes: 0.85 * Math.min(free, process.constrainedMemory() || free) };
}

/** What a Node process takes before it holds any state. */
export const PROCESS_BYTES = 100 << 20;

/** What the user allows, and the machine's own where the user is silent. */
export function capacityOf({ jobs, memoryBytes }: { [Key in keyof Capacity]?: number | undefined }): Capacity {
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs > 0)) {
    throw new InputError(`jobs must be a whole number from 1 up, not ${jobs}.`);
  }
  const machine = machineCapacity();
  const memory = memoryBytes ?? machine.memoryBytes;
  return { jobs: Math.min(jobs ?? machine.jobs, Math.ceil(memory / PROCESS_BYTES) || 1), memoryBytes: memory };
}

/**
 * Runs `openers` in order, and the tasks that they return, within the capacity. A task too large for it runs alone.
 * An opener starts only when work is about to run out, so memory does not grow with their number.
 * After a task throws, nothing more starts; the error is thrown once the running tasks have ended.
 */
export async function schedule(openers: readonly Task[], { jobs, memoryBytes }: Capacity): Promise<void> {
  const running = new Map<Task, Promise<void>>();
  const errors: unknown[] = [];
  let waiting: Task[][] = [];
  let opened = 0;
  let opening = 0;

  const next = (): { task: Task; opener: boolean } | undefined => {
    const used = [...running.keys()].reduce((sum, task) => sum + task.memoryBytes, 0);
    const fits = (task: Task): boolean => running.size === 0 || used + task.memoryBytes <= memoryBytes;
    waiting = waiting.filter((group) => group.length > 0);
    const group = waiting.find((tasks) => fits(tasks[0]));
    const runningLow = opening === 0 && waiting.reduce((sum, tasks) => sum + tasks.length, 0) < jobs;
    const mayOpen = opened < openers.length && waiting.length + opening < jobs && fits(openers[opened]);
    if (mayOpen && (!group || runningLow)) return { task: openers[opened++], opener: true };
    const task = group?.shift();
    return task && { task, opener: false };
  };

  const start = async (task: Task, opener: boolean): Promise<void> => {
    if (opener) opening++;
    try {
      const followers = await Promise.resolve().then(task.run);
      if (followers) waiting.push(followers);
    } catch (error) {
      errors.push(error);
    }
    if (opener) opening--;
    running.delete(task);
  };

  for (;;) {
    const chosen = errors.length === 0 && running.size < jobs ? next() : undefined;
    if (chosen) running.set(chosen.task, start(chosen.task, chosen.opener));
    else if (running.size > 0) await Promise.race(running.values());
    else break;
  }
  if (errors.length > 0) throw errors[0];
}
