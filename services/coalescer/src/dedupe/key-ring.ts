/** A 128-bit key, then the event's id and its time as doubles. Also the stored form. */
export const ENTRY_BYTES = 32;
export const KEY_BYTES = 16;
const ID = 16;
const TIME = 24;
const MIN_CAPACITY = 64;

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Dedupe keys in the order they came, with a hash index: 40 bytes a key and nothing for the garbage
 * collector to trace. Keys are hashes already, so their first bytes pick the slot.
 */
export class KeyRing {
  /** Entries are numbered from 0; those from `dropped` up to `added` are held. */
  added = 0;
  dropped = 0;

  private capacity = MIN_CAPACITY;
  private bytes = Buffer.alloc(MIN_CAPACITY * ENTRY_BYTES);
  private entries = viewOf(this.bytes);
  /** Open addressing, at most half full. A slot holds a place in the ring + 1, or 0. */
  private slots = new Int32Array(2 * MIN_CAPACITY);

  get size(): number {
    return this.added - this.dropped;
  }

  get oldestTime(): number | undefined {
    return this.size === 0 ? undefined : this.entries.getFloat64(this.startOf(this.dropped) + TIME, true);
  }

  /** The id of the last event with this key, if it came after `since`. */
  find(key: DataView, since: number): number | undefined {
    const held = this.slots[this.slotOf(key, 0)] ?? 0;
    if (held === 0) return undefined;
    const start = (held - 1) * ENTRY_BYTES;
    return this.entries.getFloat64(start + TIME, true) > since
      ? this.entries.getFloat64(start + ID, true)
      : undefined;
  }

  add(key: DataView, id: number, time: number): void {
    if (this.size === this.capacity) this.resize(this.capacity * 2);
    const start = this.startOf(this.added++);
    for (let at = 0; at < KEY_BYTES; at += 4) this.entries.setInt32(start + at, key.getInt32(at, true), true);
    this.entries.setFloat64(start + ID, id, true);
    this.entries.setFloat64(start + TIME, time, true);
    this.index(start);
  }

  /** Adds what `encode` gave. */
  addEncoded(encoded: Buffer): void {
    for (let at = 0; at + ENTRY_BYTES <= encoded.length; at += ENTRY_BYTES) {
      this.add(
        viewOf(encoded.subarray(at, at + KEY_BYTES)),
        encoded.readDoubleLE(at + ID),
        encoded.readDoubleLE(at + TIME),
      );
    }
  }

  /** The entries numbered `from` up to `to`, which must still be held. */
  encode(from: number, to: number): Buffer {
    const encoded = Buffer.allocUnsafe((to - from) * ENTRY_BYTES);
    const beforeWrap = this.bytes.copy(encoded, 0, this.startOf(from));
    this.bytes.copy(encoded, beforeWrap, 0);
    return encoded;
  }

  dropOldest(): void {
    const start = this.startOf(this.dropped++);
    const slot = this.slotOf(this.entries, start);
    // The key may have been added again since, and its slot then belongs to the newer entry.
    if (this.slots[slot] === start / ENTRY_BYTES + 1) this.free(slot);
    if (this.capacity > MIN_CAPACITY && this.size <= this.capacity / 8) this.resize(this.capacity / 2);
  }

  private startOf(number: number): number {
    return (number % this.capacity) * ENTRY_BYTES;
  }

  private index(start: number): void {
    this.slots[this.slotOf(this.entries, start)] = start / ENTRY_BYTES + 1;
  }

  /** The slot that holds the key at `at` in `bytes`, or the free one where it belongs. */
  private slotOf(bytes: DataView, at: number): number {
    const { slots, entries } = this;
    const mask = slots.length - 1;
    const first = bytes.getInt32(at, true);
    for (let slot = first & mask; ; slot = (slot + 1) & mask) {
      const held = slots[slot] ?? 0;
      if (held === 0) return slot;
      const start = (held - 1) * ENTRY_BYTES;
      if (
        entries.getInt32(start, true) === first &&
        entries.getInt32(start + 4, true) === bytes.getInt32(at + 4, true) &&
        entries.getInt32(start + 8, true) === bytes.getInt32(at + 8, true) &&
        entries.getInt32(start + 12, true) === bytes.getInt32(at + 12, true)
      ) {
        return slot;
      }
    }
  }

  /** Empties a slot, and moves back the entries that had probed past it. */
  private free(freed: number): void {
    const { slots, entries } = this;
    const mask = slots.length - 1;
    let hole = freed;
    for (let slot = (hole + 1) & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const held = slots[slot] ?? 0;
      const home = entries.getInt32((held - 1) * ENTRY_BYTES, true) & mask;
      if (((slot - home) & mask) < ((slot - hole) & mask)) continue;
      slots[hole] = held;
      hole = slot;
    }
    slots[hole] = 0;
  }

  private resize(capacity: number): void {
    const held = this.encode(this.dropped, this.added);
    this.capacity = capacity;
    this.bytes = Buffer.alloc(capacity * ENTRY_BYTES);
    this.entries = viewOf(this.bytes);
    this.slots = new Int32Array(2 * capacity);
    const beforeWrap = held.copy(this.bytes, this.startOf(this.dropped));
    held.copy(this.bytes, 0, beforeWrap);
    for (let number = this.dropped; number < this.added; number++) this.index(this.startOf(number));
  }
}
