import { randomInt } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Deferred, deferred, pause } from '#common';
import { type BlockEntry, encodeBlock, entryBytes, MAX_BLOCK_EVENTS } from '#event';
import type { KafkaCluster } from './kafka-cluster.js';
import { TopicProducer } from './producer.js';
import { gapAfterSend } from './send-gap.js';
import { BLOCK_BYTES, SEND_BYTES, type WorkTopic } from './topics.js';

interface PendingBlock {
  readonly partition: number;
  readonly sequence: number;
  readonly entries: BlockEntry[];
  readonly written: Deferred;
  catalogOffset: number;
  bytes: number;
}

/** How long a send may be put off while each turn of the event loop brings more events. */
const MOST_GATHER_MS = 5;

/**
 * `fail`: a failed send rejects all that is queued; for ingest, whose senders can resend.
 * `retry`: sends until Kafka has it; for the stages, which owe what they have read.
 */
export type OnFailure = 'fail' | 'retry';

/**
 * Gathers events into blocks, with one send in flight. Whatever arrives during a send goes into the
 * next, so a lone event waits for nothing and a flood makes large blocks.
 */
export class BlockWriter {
  private readonly producer: TopicProducer;
  private readonly identity = randomInt(2 ** 48 - 1);
  private readonly closing = new AbortController();
  private readonly queue: PendingBlock[] = [];
  private readonly openBlocks = new Map<number, PendingBlock>();
  private newest: Promise<void> = Promise.resolve();
  private newestIsWatched = false;
  private failedUnwatched = false;
  private sequence = 0;
  private sending = false;
  private unwrittenBytes = 0;
  private sendStartedAt: number | undefined;
  private lastSendAt = -Infinity;
  private gatherUntil = 0;

  constructor(
    kafka: KafkaCluster,
    topic: WorkTopic,
    private readonly onFailure: OnFailure,
  ) {
    this.producer = new TopicProducer(kafka, topic);
  }

  /** The caller should await `flush` before it adds more. */
  get full(): boolean {
    return this.unwrittenBytes > 2 * SEND_BYTES;
  }

  /** How long the send in flight has gone unanswered; 0 when there is none. */
  get unansweredMs(): number {
    return this.sendStartedAt === undefined ? 0 : performance.now() - this.sendStartedAt;
  }

  add(partition: number, entry: BlockEntry, catalogOffset: number): void {
    let block = this.openBlocks.get(partition);
    let bytes = entryBytes(entry, block?.entries.at(-1));
    if (!block || block.bytes + bytes > BLOCK_BYTES || block.entries.length === MAX_BLOCK_EVENTS) {
      block = this.openBlock(partition);
      bytes = entryBytes(entry, undefined);
    }
    block.entries.push(entry);
    block.bytes += bytes;
    block.catalogOffset = Math.max(block.catalogOffset, catalogOffset);
    this.unwrittenBytes += bytes;
    if (!this.sending) void this.sendAll();
  }

  /** Resolves when Kafka has acknowledged all that was added so far. In `fail` mode a failure is told once. */
  flush(): Promise<void> {
    const { newest } = this;
    this.newestIsWatched = true;
    if (this.failedUnwatched) this.forgetFailure();
    return newest;
  }

  /** Gives up on whatever is unwritten. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.producer.close();
  }

  private openBlock(partition: number): PendingBlock {
    const block = {
      partition,
      sequence: ++this.sequence,
      entries: [],
      written: deferred(),
      catalogOffset: 0,
      bytes: 0,
    };
    this.openBlocks.set(partition, block);
    this.queue.push(block);
    this.newest = block.written.promise;
    this.newestIsWatched = false;
    this.failedUnwatched = false;
    return block;
  }

  private async sendAll(): Promise<void> {
    this.sending = true;
    do {
      await this.gather();
      const blocks = this.take(SEND_BYTES);
      const now = (this.sendStartedAt = performance.now());
      // Ingest's senders wait for their answers, and send no more until they have them.
      if (this.onFailure === 'retry') {
        const events = blocks.reduce((sum, { entries }) => sum + entries.length, 0);
        this.gatherUntil = now + gapAfterSend(events, now - this.lastSendAt);
        this.lastSendAt = now;
      }
      try {
        await this.send(blocks);
        for (const block of blocks) block.written.resolve();
      } catch (error) {
        // The later blocks fail too: `flush` watches only the newest, and must not hide this failure.
        blocks.push(...this.take(Infinity));
        for (const block of blocks) block.written.reject(error);
        // A stage's writer fails only when it is closed, and must go on saying so.
        this.failedUnwatched = this.onFailure === 'fail';
        if (this.failedUnwatched && this.newestIsWatched) this.forgetFailure();
      }
      this.sendStartedAt = undefined;
      for (const block of blocks) this.unwrittenBytes -= block.bytes;
    } while (this.queue.length > 0);
    this.sending = false;
  }

  /** Lets the sockets that are ready add their events first. It leaves the process idle only for a stage's gap. */
  private async gather(): Promise<void> {
    const startedAt = performance.now();
    const gapMs = this.unwrittenBytes < BLOCK_BYTES ? this.gatherUntil - startedAt : 0;
    if (gapMs >= 1) return pause(gapMs);
    let before: number;
    do {
      before = this.unwrittenBytes;
      await nextTurn();
    } while (
      this.unwrittenBytes > before &&
      before < BLOCK_BYTES &&
      performance.now() - startedAt < MOST_GATHER_MS
    );
  }

  private forgetFailure(): void {
    this.newest = Promise.resolve();
    this.failedUnwatched = false;
  }

  private take(limit: number): PendingBlock[] {
    let count = 0;
    let bytes = 0;
    for (const block of this.queue) {
      bytes += block.bytes;
      if (count > 0 && bytes > limit) break;
      count++;
      if (this.openBlocks.get(block.partition) === block) this.openBlocks.delete(block.partition);
    }
    return this.queue.splice(0, count);
  }

  private send(blocks: readonly PendingBlock[]): Promise<number> {
    const records = blocks.map(({ partition, sequence, catalogOffset, entries }) => ({
      partition,
      value: encodeBlock({ producer: this.identity, sequence, catalogOffset, entries }),
    }));
    return this.onFailure === 'fail'
      ? this.producer.send(records)
      : this.producer.sendSurely(records, this.closing.signal);
  }
}
