import { accessSync, closeSync, constants, openSync, readSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { InputError } from "../../support/errors.js";
import { aarch64 } from "./aarch64.js";
import type { Architecture } from "./architecture.js";
import { x86_64 } from "./x86-64.js";

const ARCHITECTURES = [x86_64, aarch64];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Finds a command as a shell would. QEMU itself does not search the path. */
function locate(command: string): string | undefined {
  const folders = command.includes("/") ? ["."] : (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => resolve(folder, command)).find(isExecutable);
}

function readHeader(path: string): Buffer {
  const header = Buffer.alloc(128);
  const file = openSync(path, "r");
  try {
    readSync(file, header);
  } finally {
    closeSync(file);
  }
  return header;
}

export interface Executable {
  path: string;
  architecture: Architecture;
  /** The path of the emulator that runs it. */
  emulator: string;
}

/** Finds a program and its emulator, or says why it cannot be recorded. */
export function findProgram(command: string, platform: string = process.platform): Executable {
  if (platform !== "linux") {
    throw new InputError(
      "Recording needs QEMU's user-mode emulator, which runs on Linux. Record in a Linux container, a virtual " +
        "machine or WSL; the trace then works everywhere.",
    );
  }
  const path = locate(command);
  if (!path) {
    const fix = command.includes("/") ? "Check the path, and chmod +x." : `For one in this folder, write ./${command}.`;
    throw new InputError(`There is no executable program "${command}". ${fix}`);
  }

  const header = readHeader(path);
  const interpreter = /^#!\s*([ -~]+)/.exec(header.toString("latin1"))?.[1].replace(/^\S*\/env\s+/, "");
  if (interpreter) {
    throw new InputError(`${command} is a script. Record its interpreter: cbp traces record -- ${interpreter} ${path}`);
  }
  const isElf64 = header.toString("latin1", 0, 6) === "\x7fELF\x02\x01";
  const architecture = ARCHITECTURES.find(({ elfMachine }) => isElf64 && header.readUInt16LE(18) === elfMachine);
  if (!architecture) throw new InputError(`${command} is not a Linux program for x86-64 or AArch64. Build it for one.`);

  const emulator = locate(architecture.emulator) ?? locate(`${architecture.emulator}-static`);
  if (!emulator) {
    throw new InputError(
      `Recording needs ${architecture.emulator}, which is not on PATH. Install QEMU's user-mode emulator:\n` +
        "  Debian, Ubuntu   sudo apt-get install qemu-user\n" +
        "  Fedora           sudo dnf install qemu-user\n" +
        "  Arch             sudo pacman -S qemu-user",
    );
  }
  return { path, architecture, emulator };
}
