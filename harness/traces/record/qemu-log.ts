import { InputError } from "../../support/errors.js";
import type { Architecture } from "./architecture.js";
import { decodeStretch, type Execution, type Stretch } from "./execution.js";

/** The log that `QemuLog` reads: code as it is translated, each stretch as it runs, and system calls. */
export const LOG_ITEMS = "in_asm,exec,nochain,strace";

const NEWLINE = 0x0a;
const MAIN_THREAD = Buffer.from("Trace 0: 0x");

/** Not anchored, since another thread's unfinished system call can stand before it on the line. */
const RUN = /Trace (\d+): 0x([0-9a-f]+) \[[0-9a-f]+\/([0-9a-f]+)\//;
const NOT_RUN = /Stopped execution of TB chain before 0x([0-9a-f]+) /;
/** With a disassembler, QEMU prints bytes or little-endian words before each mnemonic; without, bare bytes. */
const CODE = /^0x([0-9a-f]+): +((?:(?:[0-9a-f]{8}|[0-9a-f]{2})(?: |$))*)/;
const BARE_CODE = /^OBJD-T: ([0-9a-f]+)/;
const SYSTEM_CALL = /(?:^|\))\d+ (clone|v?fork|execve(?:at)?|exit_group|exit)\((.*)/;

/** Stretches are named by where their translation lies. QEMU's code buffer is smaller than this mask. */
const HOST_MASK = 0x3fffffff;

/** Reads QEMU's log, in pieces cut anywhere, and tells `execution` what the program's first thread ran. */
export class QemuLog {
  /** Whether the program ran threads besides the first. */
  threaded = false;
  /** The last system call that could have ended the log. */
  ending: "exit" | "exec" | undefined;

  private readonly stretches = new Map<number, Stretch>();
  /** Translated, by address, and yet to run. Until it runs, the log does not give a stretch's name. */
  private readonly unnamed = new Map<number, Stretch>();
  private listing: { start: number | undefined; bytes: number[] } | undefined;
  private lastEntered = -1;
  private rest: Buffer = Buffer.alloc(0);
  private readonly architecture: Architecture;
  private readonly execution: Execution;

  constructor(architecture: Architecture, execution: Execution) {
    this.architecture = architecture;
    this.execution = execution;
  }

  write(piece: Buffer): void {
    const text = Buffer.concat([this.rest, piece]);
    let at = 0;
    for (let end = text.indexOf(NEWLINE); end >= 0 && !this.execution.complete; end = text.indexOf(NEWLINE, at)) {
      if (!this.readCommonLine(text, at)) this.readLine(text.toString("latin1", at, end));
      at = end + 1;
    }
    this.rest = text.subarray(at);
  }

  end(): void {
    if (this.execution.complete) return;
    this.readLine(this.rest.toString("latin1"));
    this.execution.interrupt();
  }

  /** Nearly every line says that the first thread ran a known stretch, so these are read without making a string. */
  private readCommonLine(text: Buffer, start: number): boolean {
    if (this.unnamed.size > 0 || this.listing) return false;
    let at = start;
    for (let i = 0; i < MAIN_THREAD.length; i++) if (text[at++] !== MAIN_THREAD[i]) return false;
    let host = 0;
    for (let digit = text[at]; digit >= 0x30; digit = text[++at])
      host = (host << 4) | ((digit & 15) + 9 * (digit >> 6));
    this.enter(host & HOST_MASK);
    return true;
  }

  private readLine(line: string): void {
    if (this.listing) this.readListing(line, this.listing);
    else if (line.startsWith("IN:")) this.listing = { start: undefined, bytes: [] };
    else this.readEvents(line);
  }

  private readListing(line: string, listing: NonNullable<QemuLog["listing"]>): void {
    const code = CODE.exec(line);
    const bare = BARE_CODE.exec(line);
    if (code) {
      listing.start ??= Number.parseInt(code[1], 16);
      for (const unit of code[2].split(" ")) listing.bytes.push(...Buffer.from(unit, "hex").reverse());
    } else if (bare) {
      listing.bytes.push(...Buffer.from(bare[1], "hex"));
    } else if (line === "") {
      if (listing.start === undefined || listing.bytes.length === 0) throw this.unreadable("shows no machine code");
      this.unnamed.set(listing.start, decodeStretch(this.architecture, listing.start, Uint8Array.from(listing.bytes)));
      this.listing = undefined;
    }
  }

  private readEvents(line: string): void {
    const call = SYSTEM_CALL.exec(line);
    if (call) this.noteSystemCall(call[1], call[2]);
    if (line.startsWith("--- SIG")) this.execution.interrupt();
    const notRun = NOT_RUN.exec(line);
    if (notRun && hostName(notRun[1]) === this.lastEntered) this.execution.retract();

    const run = RUN.exec(line);
    if (!run) return;
    const [host, start] = [hostName(run[2]), Number.parseInt(run[3], 16)];
    const translated = this.unnamed.get(start);
    if (translated) this.stretches.set(host, translated);
    this.unnamed.delete(start);
    if (run[1] === "0") this.enter(host);
    else this.threaded = true;
  }

  private enter(host: number): void {
    const stretch = this.stretches.get(host);
    if (!stretch) throw this.unreadable("runs code that it never listed");
    this.lastEntered = host;
    this.execution.enter(stretch);
  }

  private noteSystemCall(name: string, args: string): void {
    if (name.startsWith("exit")) this.ending = "exit";
    else if (name.startsWith("exec")) this.ending = "exec";
    else if (!args.includes("CLONE_THREAD")) {
      // A child writes to the same log under the same thread number, so the two cannot be told apart.
      throw new InputError(
        `The program started another process after ${this.execution.executed} instructions, and only one process can ` +
          "be recorded. Name the program that does the work (cc1, not gcc; the interpreter, not a shell), or end " +
          "the recording sooner with --instructions.",
      );
    }
  }

  private unreadable(fault: string): InputError {
    return new InputError(`The log of ${this.architecture.emulator} ${fault}. Install QEMU 7.2 or later.`);
  }
}

function hostName(hex: string): number {
  return Number.parseInt(hex.slice(-8), 16) & HOST_MASK;
}
