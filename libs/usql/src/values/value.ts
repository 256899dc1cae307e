import { decodeJsonString, forEachJsonItem, forEachJsonToken, type JsonType, jsonTypeAt } from '#event';

const DOT = 0x2e;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LOWER_N = 0x6e;
const NO_BYTES = Buffer.alloc(0);
/** Up to this length, joining characters beats the call into `Buffer.toString`. */
const SHORT_TEXT = 10;
/** Ends each value in a text to search. No query may hold it, so no phrase spans two values. */
const SEPARATOR = '\0';

/** Each takes about 100 bytes, so keeping all of `[0,0,...]` would take fifty times the event's size. */
export const MOST_KEPT_ITEMS = 16_384;

/** A small object is scanned for a path this often before its members are kept. Most are asked for one or two. */
const SCANS_BEFORE_KEEPING = 2;
const SMALL_OBJECT_BYTES = 1024;

/** How many more values one document may keep. */
interface Allowance {
  items: number;
}

const NO_ALLOWANCE: Allowance = { items: 0 };

/** Lower case alone would leave apart the two small sigmas, and an accent typed as a mark of its own. */
export const foldCase = (text: string): string => text.toLowerCase().normalize().replaceAll('ς', 'σ');

function scalarText(bytes: Buffer, start: number, end: number): string {
  const quote = bytes[start] === QUOTE ? 1 : 0;
  if (end - start - 2 * quote > SHORT_TEXT) {
    return quote === 1 ? decodeJsonString(bytes, start, end) : bytes.toString('latin1', start, end);
  }
  let text = '';
  for (let at = start + quote; at < end - quote; at++) {
    const byte = bytes[at] ?? 0;
    if (byte === BACKSLASH || byte >= 0x80) return decodeJsonString(bytes, start, end);
    text += String.fromCharCode(byte);
  }
  return text;
}

function keyEndIn(path: Buffer, from: number, bytes: Buffer, keyStart: number, keyEnd: number): number {
  let at = from;
  for (let index = keyStart + 1; index < keyEnd - 1; index++, at++) {
    const byte = bytes[index];
    if (byte === BACKSLASH) {
      const key = Buffer.from(decodeJsonString(bytes, keyStart, keyEnd));
      at = from + key.length;
      if (key.equals(path.subarray(from, at))) break;
      return -1;
    }
    if (at === path.length || byte !== path[at]) return -1;
  }
  return at === path.length || path[at] === DOT ? at : -1;
}

/** A place in valid JSON bytes. It is read only when asked, one level at a time. */
export class Value {
  /** Null when there are too many to keep. */
  private knownItems: Value[] | null | undefined = undefined;
  private knownText: string | undefined = undefined;
  private knownSearchText: string | undefined = undefined;
  private scans = 0;

  /** The key's range includes its quotes, and is empty for what is not a member of an object. */
  constructor(
    readonly type: JsonType,
    private readonly bytes: Buffer,
    private readonly start: number,
    private readonly end: number,
    private readonly keyStart: number,
    private readonly keyEnd: number,
    private readonly allowance: Allowance,
  ) {}

  static at(bytes: Buffer, start: number, end: number): Value {
    return new Value(jsonTypeAt(bytes, start), bytes, start, end, 0, 0, { items: MOST_KEPT_ITEMS });
  }

  /** For a field of the envelope, which is not stored as JSON. */
  static scalar(type: 'string' | 'number' | 'null', text: string): Value {
    const value = new Value(type, NO_BYTES, 0, 0, 0, 0, NO_ALLOWANCE);
    value.knownText = text;
    return value;
  }

  get isContainer(): boolean {
    return this.type === 'object' || this.type === 'array';
  }

  /** A string's characters, or a number, `true`, `false` or `null` as written. */
  get text(): string {
    return (this.knownText ??= scalarText(this.bytes, this.start, this.end));
  }

  get json(): string {
    if (this.bytes !== NO_BYTES) return this.bytes.toString('utf8', this.start, this.end);
    return this.type === 'string' ? JSON.stringify(this.text) : this.text;
  }

  get key(): string {
    return scalarText(this.bytes, this.keyStart, this.keyEnd);
  }

  /** The members or elements in the order written, unless they are too many to keep. */
  get keptItems(): readonly Value[] | null {
    if (this.knownItems !== undefined) return this.knownItems;
    const { bytes, allowance } = this;
    if (allowance.items === 0) return (this.knownItems = null);
    const items: Value[] = [];
    forEachJsonItem(bytes, this.start, (keyStart, keyEnd, start, end) => {
      if (items.length <= allowance.items)
        items.push(new Value(jsonTypeAt(bytes, start), bytes, start, end, keyStart, keyEnd, allowance));
    });
    if (items.length > allowance.items) return (this.knownItems = null);
    allowance.items -= items.length;
    return (this.knownItems = items);
  }

  /** Those that are not kept are read anew each time. */
  forEachItem(visit: (item: Value, index: number) => void): void {
    const { bytes, keptItems } = this;
    if (keptItems) {
      keptItems.forEach(visit);
      return;
    }
    let index = 0;
    forEachJsonItem(bytes, this.start, (keyStart, keyEnd, start, end) => {
      visit(new Value(jsonTypeAt(bytes, start), bytes, start, end, keyStart, keyEnd, NO_ALLOWANCE), index++);
    });
  }

  /** Whether this value, or any below it, holds the folded text. Null holds nothing. */
  contains(folded: string): boolean {
    this.knownSearchText ??= foldCase(this.joinValues());
    return this.knownSearchText !== '' && this.knownSearchText.includes(folded);
  }

  /** Of every object at or below this value. */
  forEachKey(visit: (key: string) => void): void {
    forEachJsonToken(this.bytes, this.start, this.end, (start, end, isKey) => {
      if (isKey) visit(scalarText(this.bytes, start, end));
    });
  }

  /** Of an object: at least the members whose keys spell steps of the path, or null if they are too many to keep. */
  membersFor(path: Buffer, from: number): readonly Value[] | null {
    const isSmall = this.end - this.start <= SMALL_OBJECT_BYTES;
    if (this.knownItems || !isSmall || this.scans++ >= SCANS_BEFORE_KEEPING) return this.keptItems;
    const { bytes } = this;
    const members: Value[] = [];
    forEachJsonItem(bytes, this.start, (keyStart, keyEnd, start, end) => {
      if (keyEndIn(path, from, bytes, keyStart, keyEnd) >= 0)
        members.push(new Value(jsonTypeAt(bytes, start), bytes, start, end, keyStart, keyEnd, NO_ALLOWANCE));
    });
    return members;
  }

  /** Where this member's key ends in a dotted path, if it spells whole steps from `from` on. Else -1. */
  keyEndIn(path: Buffer, from: number): number {
    return keyEndIn(path, from, this.bytes, this.keyStart, this.keyEnd);
  }

  private joinValues(): string {
    if (!this.isContainer) return this.type === 'null' ? '' : this.text + SEPARATOR;
    const { bytes } = this;
    let joined = '';
    forEachJsonToken(bytes, this.start, this.end, (start, end, isKey) => {
      if (!isKey && bytes[start] !== LOWER_N) joined += scalarText(bytes, start, end) + SEPARATOR;
    });
    return joined;
  }
}

/** What a path finds: an array, or for very many, something that reads them anew each time. */
export interface Values {
  readonly length: number;
  some(test: (value: Value) => boolean): boolean;
  forEach(visit: (value: Value) => void): void;
}

export function listOf(values: Values): Value[] {
  const list: Value[] = [];
  values.forEach((value) => list.push(value));
  return list;
}

/** Whether any of the values passes, where an array stands for its elements and an object never passes. */
export function someScalar(values: Values, test: (value: Value) => boolean): boolean {
  return values.some((value) => hasScalar(value, test));
}

function hasScalar(value: Value, test: (value: Value) => boolean): boolean {
  if (value.type !== 'array') return value.type !== 'object' && test(value);
  let found = false;
  value.forEachItem((element) => (found ||= hasScalar(element, test)));
  return found;
}
