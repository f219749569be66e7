import type { Content } from "../formats/format.js";

const SNIFFED_BYTES = 512;

function utf16Of(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const start = head.toString("latin1", 0, Math.min(head.length & ~1, 16));
  if (/^([\t\n\r -~]\0)+$/.test(start)) return "utf-16le";
  if (/^(\0[\t\n\r -~])+$/.test(start)) return "utf-16be";
  return undefined;
}

/** The content as bytes in which ASCII stands for itself: no byte-order mark, and no UTF-16. */
export function asPlainText(content: Content): Content {
  const { head, whole } = content;
  const encoding = head.toString("hex", 0, 3) === "efbbbf" ? "utf-8" : utf16Of(head);
  if (!encoding) return content;
  return {
    head: Buffer.from(new TextDecoder(encoding).decode(head)),
    whole,
    async *chunks() {
      const decoder = new TextDecoder(encoding);
      for await (const chunk of content.chunks()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
      yield Buffer.from(decoder.decode());
    },
  };
}

export function isText(content: Content): boolean {
  const { head } = asPlainText({ ...content, head: content.head.subarray(0, SNIFFED_BYTES) });
  return head.every((byte) => byte >= 32 || (byte >= 9 && byte <= 13) || byte === 26);
}
