import { hash } from 'node:crypto';
import type { Source } from '#catalog';
import { Fifo } from '#common';
import { type EventRecord, identityOf } from '#event';
import { BLOCK_BYTES } from '#kafka';
import type { StateChange, StateLog } from '../state/state-log.js';
import type { StateEntry } from '../state/state-records.js';
import { ENTRY_BYTES, KEY_BYTES, KeyRing, viewOf } from './key-ring.js';
import { sipHash } from './sip-hash.js';

/** The kind of state entry that holds dedupe keys: a u32 source id, then entries of a KeyRing. */
export const KEYS = 'keys';
const KEYS_IN_A_SEGMENT = BLOCK_BYTES / ENTRY_BYTES;
/** Serves every event in turn. */
const key = new DataView(new ArrayBuffer(KEY_BYTES));

export function sourceIdOf(segment: StateEntry): number {
  return segment.value.readUInt32LE(0);
}

/** The `event_id`s that one source has sent to one partition, and the state entries that store them. */
export class SourceKeys {
  readonly ring = new KeyRing();
  /** Each holds the ring's entries up to its `end`, and is retired once they have all been dropped. */
  private readonly segments = new Fifo<{ readonly key: string; readonly end: number }>();
  private stored = 0;
  private secret: { readonly text: string; readonly bytes: DataView } | undefined;

  constructor(readonly sourceId: number) {}

  /** The id of the event that this one repeats. If there is none, it is remembered. */
  originalOf(event: EventRecord, source: Source): number | undefined {
    const { createdAt } = event;
    // Keyed, so that a sender cannot choose ids that collide or that crowd one part of the index.
    sipHash(
      this.secretOf(source),
      event.eventIdScoped ? Buffer.from(identityOf(event)) : event.eventIdBytes,
      key,
    );
    const original = this.ring.find(key, createdAt - source.spec.dedupeWindowMs);
    if (original === undefined) this.ring.add(key, event.id, createdAt);
    return original;
  }

  forgetUpTo(time: number): void {
    while ((this.ring.oldestTime ?? Infinity) <= time) this.ring.dropOldest();
  }

  restore(segment: StateEntry): void {
    this.ring.addEncoded(segment.value.subarray(4));
    this.stored = this.ring.added;
    this.segments.push({ key: segment.key, end: this.stored });
  }

  /** Adds to `change` what has happened since the last call. */
  collect(log: Pick<StateLog, 'entry'>, change: StateChange): void {
    const { ring, segments } = this;
    for (let oldest = segments.first; oldest && oldest.end <= ring.dropped; oldest = segments.first) {
      change.retire.push(oldest.key);
      segments.shift();
    }
    for (let from = Math.max(this.stored, ring.dropped); from < ring.added; from += KEYS_IN_A_SEGMENT) {
      const end = Math.min(from + KEYS_IN_A_SEGMENT, ring.added);
      const head = Buffer.alloc(4);
      head.writeUInt32LE(this.sourceId);
      const segment = log.entry(KEYS, Buffer.concat([head, ring.encode(from, end)]));
      change.put.push(segment);
      segments.push({ key: segment.key, end });
    }
    this.stored = ring.added;
  }

  private secretOf({ dedupeSecret: text }: Source): DataView {
    if (this.secret?.text !== text) this.secret = { text, bytes: viewOf(hash('sha256', text, 'buffer')) };
    return this.secret.bytes;
  }
}
