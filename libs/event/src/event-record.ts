/**
 * One event as it is stored and moved: in blocks, in the backlog, among dead letters and in history.
 * The routing fields stand apart from the payload, so no stage has to open the payload to route it.
 *
 *     u32 length | f64 id | f64 createdAt | u32 sourceId | u8 flags
 *     u16 lengths of: tenant, sourceName, eventType, eventId, entityId | u32 length of meta
 *     24 bytes of trace, if a flag says so | those six, then data
 *
 * Numbers are little-endian, text is UTF-8, `meta` and `data` are JSON text exactly as it came.
 */
import { asciiHash, stableHash } from './hash.js';
import { spellsAscii, textBytes, writeText } from './json/bytes.js';

const ID = 4;
const CREATED_AT = 12;
const SOURCE_ID = 20;
const FLAGS = 24;
const TEXT_LENGTHS = 25;
const META_LENGTH = 35;
const HEADER_BYTES = 39;

const TENANT = 0;
const SOURCE_NAME = 1;
const EVENT_TYPE = 2;
const EVENT_ID = 3;
const ENTITY_ID = 4;
const TEXT_COUNT = 5;

const HAS_ENTITY = 1;
const GENERATED_EVENT_ID = 2;
const SCOPED_EVENT_ID = 4;
const TRACED = 8;

const TRACE_BYTES = 24;
/** In a block, between the records of neighbours that share a note. */
export const RECORD_GAP = 4;

/** What was last decoded for each text field. */
const lastTexts = Array<string>(TEXT_COUNT).fill('');

/** The most UTF-8 bytes in an `event_type`, `event_id` or `entity_id`. */
export const MAX_FIELD_BYTES = 1024;

export interface EventFields {
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly createdAt: number;
  readonly tenant: string;
  readonly sourceId: number;
  readonly sourceName: string;
  readonly eventType: string;
  readonly eventId: string;
  /** We made the `event_id` up, so it cannot repeat and dedupe need not remember it. */
  readonly eventIdGenerated: boolean;
  /** The `event_id` is unique only together with `meta.source`, as a CloudEvent's is. */
  readonly eventIdScoped?: boolean;
  readonly entityId: string | null;
  /** The trace id and span id of its ingest span, as 48 hex digits. Only a sampled event has them. */
  readonly trace?: string;
  readonly meta: Uint8Array;
  readonly data: Uint8Array;
}

function sizeOf({
  tenant,
  sourceName,
  eventType,
  eventId,
  entityId,
  trace,
  meta,
  data,
}: EventFields): number {
  const texts =
    textBytes(tenant) +
    textBytes(sourceName) +
    textBytes(eventType) +
    textBytes(eventId) +
    textBytes(entityId ?? '');
  return HEADER_BYTES + (trace === undefined ? 0 : TRACE_BYTES) + texts + meta.length + data.length;
}

/** Gives the record's end. */
function write(fields: EventFields, buffer: Buffer, start: number): number {
  const { trace, meta, data } = fields;
  buffer.writeDoubleLE(fields.id, start + ID);
  buffer.writeDoubleLE(fields.createdAt, start + CREATED_AT);
  buffer.writeUInt32LE(fields.sourceId, start + SOURCE_ID);
  buffer[start + FLAGS] =
    (fields.entityId === null ? 0 : HAS_ENTITY) |
    (fields.eventIdGenerated ? GENERATED_EVENT_ID : 0) |
    (fields.eventIdScoped ? SCOPED_EVENT_ID : 0) |
    (trace === undefined ? 0 : TRACED);
  buffer.writeUInt32LE(meta.length, start + META_LENGTH);

  let at = start + HEADER_BYTES;
  if (trace !== undefined) {
    buffer.write(trace, at, TRACE_BYTES, 'hex');
    at += TRACE_BYTES;
  }
  let lengthAt = start + TEXT_LENGTHS;
  for (const text of [
    fields.tenant,
    fields.sourceName,
    fields.eventType,
    fields.eventId,
    fields.entityId ?? '',
  ]) {
    const written = writeText(buffer, text, at);
    lengthAt = buffer.writeUInt16LE(written, lengthAt);
    at += written;
  }
  buffer.set(meta, at);
  buffer.set(data, at + meta.length);
  const end = at + meta.length + data.length;
  buffer.writeUInt32LE(end - start, start);
  return end;
}

/** A view of a record inside a larger buffer, which it keeps alive. Fields are decoded when read. */
export class EventRecord implements EventFields {
  constructor(
    private readonly buffer: Buffer,
    private readonly start = 0,
  ) {}

  static from(fields: EventFields): EventRecord {
    const buffer = Buffer.allocUnsafe(sizeOf(fields));
    write(fields, buffer, 0);
    return new EventRecord(buffer);
  }

  /** In one buffer, and spaced as in a block, which can then copy them all at once. */
  static fromAll(events: readonly EventFields[]): EventRecord[] {
    const buffer = Buffer.allocUnsafe(events.reduce((sum, fields) => sum + sizeOf(fields) + RECORD_GAP, 0));
    let at = 0;
    return events.map((fields) => {
      const record = new EventRecord(buffer, at);
      at = write(fields, buffer, at) + RECORD_GAP;
      return record;
    });
  }

  /** Whether the record lies within its buffer, with lengths that agree. */
  get isWhole(): boolean {
    const { buffer, start } = this;
    if (start + HEADER_BYTES > buffer.length) return false;
    const end = start + this.byteLength;
    return end <= buffer.length && this.dataStart <= end;
  }

  get byteLength(): number {
    return this.buffer.readUInt32LE(this.start);
  }

  get id(): number {
    return this.buffer.readDoubleLE(this.start + ID);
  }

  get createdAt(): number {
    return this.buffer.readDoubleLE(this.start + CREATED_AT);
  }

  get sourceId(): number {
    return this.buffer.readUInt32LE(this.start + SOURCE_ID);
  }

  get tenant(): string {
    return this.text(TENANT);
  }

  get sourceName(): string {
    return this.text(SOURCE_NAME);
  }

  get eventType(): string {
    return this.text(EVENT_TYPE);
  }

  get eventId(): string {
    return this.text(EVENT_ID);
  }

  get eventIdBytes(): Buffer {
    return this.buffer.subarray(this.textStart(EVENT_ID), this.textStart(ENTITY_ID));
  }

  /** `stableHash(eventId)`, without making the string when it is ASCII. */
  get eventIdHash(): number {
    const at = this.textStart(EVENT_ID);
    return asciiHash(this.buffer, at, at + this.textLength(EVENT_ID)) ?? stableHash(this.eventId);
  }

  get eventIdGenerated(): boolean {
    return this.hasFlag(GENERATED_EVENT_ID);
  }

  get eventIdScoped(): boolean {
    return this.hasFlag(SCOPED_EVENT_ID);
  }

  get entityId(): string | null {
    return this.hasFlag(HAS_ENTITY) ? this.text(ENTITY_ID) : null;
  }

  get trace(): string | undefined {
    const at = this.start + HEADER_BYTES;
    return this.hasFlag(TRACED) ? this.buffer.toString('hex', at, at + TRACE_BYTES) : undefined;
  }

  get meta(): Buffer {
    return this.buffer.subarray(this.textStart(TEXT_COUNT), this.dataStart);
  }

  get data(): Buffer {
    return this.buffer.subarray(this.dataStart, this.start + this.byteLength);
  }

  /** The encoded record. */
  get bytes(): Buffer {
    return this.buffer.subarray(this.start, this.start + this.byteLength);
  }

  /** Whether it starts `RECORD_GAP` bytes after `other`, in the same buffer. */
  follows(other: EventRecord): boolean {
    return this.buffer === other.buffer && this.start === other.start + other.byteLength + RECORD_GAP;
  }

  /** Copies all from its start to the end of `last`, which lies further on in the same buffer. */
  copyThrough(last: EventRecord, target: Buffer, at: number): void {
    this.buffer.copy(target, at, this.start, last.start + last.byteLength);
  }

  /** The same event in memory of its own, so that holding it does not hold its block. */
  detach(): EventRecord {
    return new EventRecord(Buffer.from(this.bytes));
  }

  /** `meta`, then `data`. */
  get payload(): Buffer {
    return this.buffer.subarray(this.textStart(TEXT_COUNT), this.start + this.byteLength);
  }

  get metaLength(): number {
    return this.buffer.readUInt32LE(this.start + META_LENGTH);
  }

  get payloadLength(): number {
    return this.start + this.byteLength - this.textStart(TEXT_COUNT);
  }

  /** Writes the routing fields alone, as a record with empty `meta` and `data`. Gives its length. */
  writeHead(target: Buffer, at: number): number {
    const { buffer, start } = this;
    const length = this.textStart(TEXT_COUNT) - start;
    // For so few bytes a loop beats `copy`, which makes a view first.
    for (let index = 0; index < length; index++) target[at + index] = buffer[start + index] ?? 0;
    target.writeUInt32LE(length, at);
    target.writeUInt32LE(0, at + META_LENGTH);
    return length;
  }

  private get dataStart(): number {
    return this.textStart(TEXT_COUNT) + this.metaLength;
  }

  private hasFlag(flag: number): boolean {
    return ((this.buffer[this.start + FLAGS] ?? 0) & flag) !== 0;
  }

  private textLength(index: number): number {
    // Every field that is read comes through here several times, and `readUInt16LE` checks its argument.
    const at = this.start + TEXT_LENGTHS + 2 * index;
    return (this.buffer[at] ?? 0) | ((this.buffer[at + 1] ?? 0) << 8);
  }

  private textStart(index: number): number {
    let at = this.start + HEADER_BYTES + (this.hasFlag(TRACED) ? TRACE_BYTES : 0);
    for (let before = 0; before < index; before++) at += this.textLength(before);
    return at;
  }

  private text(index: number): string {
    const at = this.textStart(index);
    const end = at + this.textLength(index);
    const last = lastTexts[index] ?? '';
    if (spellsAscii(this.buffer, at, end, last)) return last;
    return (lastTexts[index] = this.buffer.toString('utf8', at, end));
  }
}
