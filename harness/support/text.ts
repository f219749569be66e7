/** Tells UTF-16 by its byte-order mark or, without one, by the zero byte beside the first ASCII character. */
function encodingOf([first, second]: Uint8Array): string {
  if (second === undefined) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** A file's text however an editor saved it: UTF-8 or UTF-16, with no byte-order mark and with LF line ends. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}
