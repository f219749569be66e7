import { createCipheriv, createDecipheriv, randomBytes, randomUUID, scryptSync } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { appendFile, mkdir, open, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../../support/errors.js";

// A sealed file: MAGIC, a version byte, salt, nonce, the AES-256-GCM ciphertext, its tag.
const MAGIC = Buffer.from("CBPSEAL\0");
const VERSION = 1;
const SALT_AT = MAGIC.length + 1;
const NONCE_AT = SALT_AT + 16;
const HEADER_BYTES = NONCE_AT + 12;
const TAG_BYTES = 16;

/** 192 random bits, in characters that survive any shell or form. */
export function newKey(): string {
  return randomBytes(24).toString("hex");
}

function cipherInputs(key: string, header: Buffer): [key: Buffer, nonce: Buffer] {
  // A pasted key often brings a line break along.
  const derived = scryptSync(key.trim(), header.subarray(SALT_AT, NONCE_AT), 32, { N: 2 ** 15, maxmem: 2 ** 26 });
  return [derived, header.subarray(NONCE_AT)];
}

/** `path` appears only once `fill` has succeeded. */
async function throughDraft(path: string, fill: (draft: string) => Promise<void>): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    await fill(draft);
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

export async function sealFile(clear: string, sealed: string, key: string): Promise<void> {
  const header = Buffer.concat([MAGIC, Buffer.of(VERSION), randomBytes(HEADER_BYTES - SALT_AT)]);
  const cipher = createCipheriv("aes-256-gcm", ...cipherInputs(key, header)).setAAD(header);
  await throughDraft(sealed, async (draft) => {
    await writeFile(draft, header);
    await pipeline(createReadStream(clear), cipher, createWriteStream(draft, { flags: "a" }));
    await appendFile(draft, cipher.getAuthTag());
  });
}

async function readFrame(sealed: string): Promise<{ header: Buffer; tag: Buffer; size: number }> {
  const file = await open(sealed);
  try {
    const { size } = await file.stat();
    const [header, tag] = [Buffer.alloc(HEADER_BYTES), Buffer.alloc(TAG_BYTES)];
    await file.read(header, 0, HEADER_BYTES, 0);
    if (size <= HEADER_BYTES + TAG_BYTES || !header.subarray(0, MAGIC.length).equals(MAGIC)) {
      throw new InputError(`${sealed} is not a sealed pack. Make one with \`cbp hidden seal\`.`);
    }
    if (header[MAGIC.length] > VERSION) {
      throw new InputError(`${sealed} was sealed by a newer cbp-harness. Update this one.`);
    }
    await file.read(tag, 0, TAG_BYTES, size - TAG_BYTES);
    return { header, tag, size };
  } finally {
    await file.close();
  }
}

export async function unsealFile(sealed: string, clear: string, key: string): Promise<void> {
  const { header, tag, size } = await readFrame(sealed);
  const decipher = createDecipheriv("aes-256-gcm", ...cipherInputs(key, header));
  decipher.setAAD(header).setAuthTag(tag);
  await throughDraft(clear, async (draft) => {
    try {
      const ciphertext = createReadStream(sealed, { start: HEADER_BYTES, end: size - TAG_BYTES - 1 });
      await pipeline(ciphertext, decipher, createWriteStream(draft, { mode: 0o600 }));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall) throw error;
      throw new InputError(
        `The key does not open ${sealed}. Check that it is the one it was sealed with; if so, the file is damaged.`,
      );
    }
  });
}
