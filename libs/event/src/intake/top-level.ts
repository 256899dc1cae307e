import { hasBytesAt, spellsAscii } from '../json/bytes.js';
import type { MemberVisitor } from '../json/scanner.js';
import { decodeJsonString, type JsonMember } from '../json/walk.js';
import { eventTooLarge } from './bad-input.js';

/** A key in both forms, so that looking for it decodes nothing. */
export interface Key {
  readonly text: string;
  readonly bytes: Buffer;
}

export function keyOf(text: string): Key {
  return { text, bytes: Buffer.from(text) };
}

export class TopLevelMember implements JsonMember {
  keyStart = 0;
  keyEnd = 0;
  start = 0;
  end = 0;
  keyHasEscape = false;
  /** The envelope has a place for it, so it does not go into `meta`. */
  used = false;
  /** Current only when the key has an escape, or once `unused` has returned it. */
  key = '';
}

/** The members of the event being read. Its slots serve every event of a body in turn. */
export class TopLevel implements MemberVisitor {
  private readonly slots: TopLevelMember[] = [];
  private count = 0;
  private eventStart = 0;

  constructor(
    private readonly body: Buffer,
    private readonly maxEventBytes: number,
  ) {}

  begin(eventStart: number): void {
    this.eventStart = eventStart;
    this.count = 0;
  }

  /** Also called for each member, so that an oversized event cannot grow the slots without bound. */
  checkSize(end: number): void {
    if (end - this.eventStart > this.maxEventBytes) throw eventTooLarge(this.eventStart, this.maxEventBytes);
  }

  visit(keyStart: number, keyEnd: number, keyHasEscape: boolean, valueStart: number, valueEnd: number): void {
    this.checkSize(valueEnd);
    const slot = (this.slots[this.count++] ??= new TopLevelMember());
    slot.keyStart = keyStart;
    slot.keyEnd = keyEnd;
    slot.keyHasEscape = keyHasEscape;
    slot.start = valueStart;
    slot.end = valueEnd;
    slot.used = false;
    if (keyHasEscape) slot.key = decodeJsonString(this.body, keyStart, keyEnd);
  }

  /** The last member with this key. It is valid until the next `begin`. */
  find(key: Key): TopLevelMember | undefined {
    for (let index = this.count - 1; index >= 0; index--) {
      const slot = this.slots[index];
      if (slot !== undefined && this.hasKey(slot, key)) return slot;
    }
    return undefined;
  }

  /** The members not marked as used, by key. Of repeated keys the last counts. */
  unused(): Map<string, JsonMember> | undefined {
    let unused: Map<string, JsonMember> | undefined;
    for (let index = 0; index < this.count; index++) {
      const slot = this.slots[index];
      if (slot === undefined || (slot.used && unused === undefined)) continue;
      if (!slot.keyHasEscape && !spellsAscii(this.body, slot.keyStart + 1, slot.keyEnd - 1, slot.key)) {
        slot.key = decodeJsonString(this.body, slot.keyStart, slot.keyEnd);
      }
      unused ??= new Map();
      if (slot.used) unused.delete(slot.key);
      else unused.set(slot.key, slot);
    }
    return unused?.size === 0 ? undefined : unused;
  }

  private hasKey(slot: TopLevelMember, key: Key): boolean {
    if (slot.keyHasEscape) return slot.key === key.text;
    return (
      slot.keyEnd - slot.keyStart - 2 === key.bytes.length &&
      hasBytesAt(this.body, slot.keyStart + 1, key.bytes)
    );
  }
}
