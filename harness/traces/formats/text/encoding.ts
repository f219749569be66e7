import type { Content } from "../format.js";

const SNIFFED_BYTES = 512;

function encodingOf(head: Buffer): string | undefined {
  if (head.toString("hex", 0, 3) === "efbbbf") return "utf-8";
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const start = head.toString("latin1", 0, Math.min(head.length & ~1, 16));
  if (/^([\t\n\r -~]\0)+$/.test(start)) return "utf-16le";
  if (/^(\0[\t\n\r -~])+$/.test(start)) return "utf-16be";
  return undefined;
}

export function plainHead(head: Buffer): Buffer {
  const encoding = encodingOf(head);
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(head)) : head;
}

/** The content as bytes in which ASCII stands for itself: no byte-order mark, and no UTF-16. */
export function asPlainText(content: Content): Content {
  const { head, whole } = content;
  const encoding = encodingOf(head);
  if (!encoding) return content;
  return {
    head: plainHead(head),
    whole,
    async *chunks() {
      const decoder = new TextDecoder(encoding);
      for await (const chunk of content.chunks()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
      yield Buffer.from(decoder.decode());
    },
  };
}

/** Whether a file that starts with these bytes is text. */
export function isText(head: Buffer): boolean {
  const start = plainHead(head.subarray(0, SNIFFED_BYTES));
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 32 && byte !== 26));
  // A stray control character is a bad line, to be reported as one.
  return controls.length * 50 <= start.length;
}
