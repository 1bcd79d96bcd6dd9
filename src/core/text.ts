// Users' text may hold bytes that are not UTF-8. Each such byte is carried as the lone surrogate U+DC00 + byte.

const RAW_BYTES = /([\udc80-\udcff]{1,4096})/u;
const UTF8_OR_BYTE =
  /((?:[\0-\x7f]|[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}){1,4096})|[\x80-\xff]/g;

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Bytes to text, so that `encode` gives the same bytes back. */
export function decode(bytes: Uint8Array): string {
  const text = asBuffer(bytes).toString();
  if (!text.includes("\ufffd")) return text;
  return asBuffer(bytes)
    .toString("latin1")
    .replace(UTF8_OR_BYTE, (byte, valid?: string) =>
      valid ? Buffer.from(valid, "latin1").toString() : String.fromCharCode(0xdc00 + byte.charCodeAt(0)),
    );
}

export const hasRawBytes = (text: string): boolean => RAW_BYTES.test(text);

/** Text to bytes. Also makes a file name that `node:fs` takes unchanged. */
export function encode(text: string): Buffer {
  if (!hasRawBytes(text)) return Buffer.from(text);
  const parts = text.split(RAW_BYTES);
  return Buffer.concat(parts.map((part, i) => Buffer.from(part, i % 2 ? "latin1" : "utf8")));
}

/** Text as a string with one character for each of its bytes, the form in which console output is searched. */
export const asBytes = (text: string): string => encode(text).toString("latin1");
export const fromBytes = (bytes: string): string => decode(Buffer.from(bytes, "latin1"));

function utf16Of([first, second]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

/** A user's text file without its BOM and with LF for CRLF. UTF-16 with a BOM, as Windows saves it, is converted. */
export function decodeFile(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  const text = utf16 ? new TextDecoder(utf16).decode(bytes) : decode(bytes);
  return text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n");
}

/** The text of a script or config, or nothing if the file is binary. */
export function decodeSource(bytes: Uint8Array): string | undefined {
  // A kernel that was named by mistake would take seconds to decode.
  if (!utf16Of(bytes) && bytes.includes(0)) return undefined;
  const text = decodeFile(bytes);
  if (text.includes("\0")) return undefined;
  // With CR alone for a line end, a first comment would swallow the whole file.
  return text.includes("\n") ? text : text.replaceAll("\r", "\n");
}

/** The last lines of a program's output, for the `tail` of an error. */
export const lastLines = (text: string, count = 10): string =>
  text.slice(-4096).trimEnd().split("\n").slice(-count).join("\n");

/** "1.5 MiB". */
export function formatSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${units[power]}`;
}
