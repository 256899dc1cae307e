/**
 * A block is one Kafka record on an internal topic, and holds many events.
 *
 *     u8 version | f64 producer | f64 sequence | f64 catalogOffset | u32 count
 *     count times: u32 length of note | note | event record
 *
 * A note is what the writing stage knows beside the event: a receipt from ingest, routes from filter.
 * Neighbours mostly share theirs, so a repeated note is written as SAME_NOTE alone.
 */
import { EventRecord } from './event-record.js';

export const BLOCK_VERSION = 1;
/** A delivery's position packs its index in the block beside the Kafka offset; see `positionOf`. */
export const MAX_BLOCK_EVENTS = 4096;
export const NO_NOTE: Buffer = Buffer.alloc(0);

const HEADER_BYTES = 29;
/** Every later version must keep these three whole numbers where they are. */
const HEADER_NUMBERS_AT = [1, 9, 17];
const SAME_NOTE = 0xffffffff;

export interface BlockHeader {
  /** A random number for each writer. With `sequence`, it shows a block that was sent twice. */
  readonly producer: number;
  readonly sequence: number;
  /** How far ingest had read the catalog. Later stages must have read as far. */
  readonly catalogOffset: number;
}

export interface BlockEntry {
  readonly event: EventRecord;
  readonly note: Buffer;
}

export interface Block extends BlockHeader {
  readonly entries: readonly BlockEntry[];
}

/** The bytes are damaged. */
export class UnreadableBlockError extends Error {}

/** The bytes are from a later release. Unlike damage, this is never skipped. */
export class NewerFormatError extends Error {
  constructor(what: string, found: number, known: number) {
    super(`${what} has format version ${found}, and this Outfall reads up to ${known}. Upgrade Outfall.`);
  }
}

/** Orders the events of one partition, and stays an exact integer for 2^41 blocks. */
export function positionOf(offset: number, index: number): number {
  return offset * MAX_BLOCK_EVENTS + index;
}

/** What `entry` adds to a block in which it follows `previous`. */
export function entryBytes(entry: BlockEntry, previous: BlockEntry | undefined): number {
  return 4 + (entry.note === previous?.note ? 0 : entry.note.length) + entry.event.byteLength;
}

/** With `heads`, every event's `meta` and `data` are left out. */
export function encodeBlock(block: Block, part: 'whole' | 'heads' = 'whole'): Buffer {
  const { entries } = block;
  let length = 0;
  let previous: BlockEntry | undefined;
  for (const entry of entries) {
    length += entryBytes(entry, previous) - (part === 'heads' ? entry.event.payloadLength : 0);
    previous = entry;
  }
  const buffer = Buffer.allocUnsafe(HEADER_BYTES + length);
  let at = buffer.writeUInt8(BLOCK_VERSION, 0);
  at = buffer.writeDoubleLE(block.producer, at);
  at = buffer.writeDoubleLE(block.sequence, at);
  at = buffer.writeDoubleLE(block.catalogOffset, at);
  at = buffer.writeUInt32LE(entries.length, at);

  if (part === 'whole') copyRecords(entries, buffer);
  let previousNote: Buffer | undefined;
  for (const { event, note } of entries) {
    if (note === previousNote) {
      at = buffer.writeUInt32LE(SAME_NOTE, at);
    } else {
      at = buffer.writeUInt32LE(note.length, at);
      at += note.copy(buffer, at);
      previousNote = note;
    }
    at += part === 'heads' ? event.writeHead(buffer, at) : event.byteLength;
  }
  return buffer;
}

/** Records that were neighbours where they came from go in one copy. What lay between them is overwritten later. */
function copyRecords(entries: readonly BlockEntry[], buffer: Buffer): void {
  let at = HEADER_BYTES;
  let previous: BlockEntry | undefined;
  let first: EventRecord | undefined;
  let firstAt = 0;
  for (const entry of entries) {
    at += entryBytes(entry, previous);
    if (entry.note !== previous?.note || !entry.event.follows(previous.event)) {
      if (previous) first?.copyThrough(previous.event, buffer, firstAt);
      first = entry.event;
      firstAt = at - first.byteLength;
    }
    previous = entry;
  }
  if (previous) first?.copyThrough(previous.event, buffer, firstAt);
}

/** The entries are views of `buffer`. Those that share a note get the same Buffer object for it. */
export function decodeBlock(buffer: Buffer): Block {
  if (buffer.length < HEADER_BYTES) throw new UnreadableBlockError('it is shorter than a block header');
  const version = buffer.readUInt8(0);
  // Versions stay below the printable characters, so stray text or JSON is not taken for a newer block.
  if (version === 0 || version >= 0x20) throw new UnreadableBlockError('it does not start as a block does');
  // One byte alone would take an eighth of all noise for a newer block, which stops its stage for good.
  if (!HEADER_NUMBERS_AT.every((at) => Number.isSafeInteger(buffer.readDoubleLE(at)))) {
    throw new UnreadableBlockError('its header is damaged');
  }
  if (version > BLOCK_VERSION) throw new NewerFormatError('A block', version, BLOCK_VERSION);

  const count = buffer.readUInt32LE(25);
  if (count > MAX_BLOCK_EVENTS) throw new UnreadableBlockError(`it claims to hold ${count} events`);
  const entries: BlockEntry[] = [];
  let note = NO_NOTE;
  let at = HEADER_BYTES;
  while (entries.length < count && at + 4 <= buffer.length) {
    const noteLength = buffer.readUInt32LE(at);
    at += 4;
    if (noteLength !== SAME_NOTE) {
      note = buffer.subarray(at, at + noteLength);
      at += noteLength;
    }
    const event = new EventRecord(buffer, at);
    if (!event.isWhole) break;
    entries.push({ event, note });
    at += event.byteLength;
  }
  if (entries.length < count || at !== buffer.length) {
    throw new UnreadableBlockError(`its lengths disagree after ${entries.length} of ${count} events`);
  }
  return {
    producer: buffer.readDoubleLE(1),
    sequence: buffer.readDoubleLE(9),
    catalogOffset: buffer.readDoubleLE(17),
    entries,
  };
}
