/** Hot loops take these into constants of their own, which V8 folds; it does not fold imports. */
export const BYTE = {
  /** What `byteAt` gives past the last byte. */
  END: -1,
  TAB: 0x09,
  LINE_FEED: 0x0a,
  RETURN: 0x0d,
  SPACE: 0x20,
  QUOTE: 0x22,
  PLUS: 0x2b,
  COMMA: 0x2c,
  MINUS: 0x2d,
  DOT: 0x2e,
  ZERO: 0x30,
  NINE: 0x39,
  COLON: 0x3a,
  UPPER_E: 0x45,
  OPEN_BRACKET: 0x5b,
  BACKSLASH: 0x5c,
  CLOSE_BRACKET: 0x5d,
  LOWER_E: 0x65,
  LOWER_F: 0x66,
  LOWER_N: 0x6e,
  LOWER_T: 0x74,
  LOWER_U: 0x75,
  OPEN_BRACE: 0x7b,
  CLOSE_BRACE: 0x7d,
} as const;

const { END, TAB, LINE_FEED, RETURN, SPACE } = BYTE;

/** From `start` up to, but without, `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Tests the bound first: one read past the end would make V8 compile every later read more slowly. */
export function byteAt(bytes: Buffer, at: number): number {
  return at < bytes.length ? (bytes[at] ?? END) : END;
}

export function isWhiteSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === LINE_FEED || byte === RETURN || byte === TAB);
}

export function skipWhiteSpace(bytes: Buffer, start: number): number {
  let at = start;
  while (isWhiteSpace(byteAt(bytes, at))) at++;
  return at;
}

export function hasBytesAt(bytes: Buffer, at: number, wanted: Buffer): boolean {
  for (let index = 0; index < wanted.length; index++) {
    if (byteAt(bytes, at + index) !== wanted[index]) return false;
  }
  return true;
}

/** Whether the bytes are `text`, and it is ASCII. Neighbours mostly repeat a name, and this spares decoding it. */
export function spellsAscii(bytes: Buffer, start: number, end: number, text: string): boolean {
  if (end - start !== text.length) return false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x80 || code !== bytes[start + index]) return false;
  }
  return true;
}

/** As `Buffer.byteLength`, whose call costs more than a loop over a short ASCII text. */
export function textBytes(text: string): number {
  if (text.length > 64) return Buffer.byteLength(text);
  for (let index = 0; index < text.length; index++)
    if (text.charCodeAt(index) >= 0x80) return Buffer.byteLength(text);
  return text.length;
}

/** As `Buffer.write`, for the same reason. */
export function writeText(target: Buffer, text: string, at: number): number {
  if (text.length > 64) return target.write(text, at);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x80) return target.write(text, at);
    target[at + index] = code;
  }
  return text.length;
}

/** Returns the end of the copy. For short runs a loop is quicker than the call into `Buffer.copy`. */
export function copyBytes(source: Buffer, start: number, end: number, target: Buffer, at: number): number {
  if (end - start > 64) return at + source.copy(target, at, start, end);
  let to = at;
  for (let from = start; from < end; from++) target[to++] = byteAt(source, from);
  return to;
}
