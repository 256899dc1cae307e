import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Batch } from 'kafkajs';
import { type Log, Loop, messageOf, pause } from '#common';
import type { PartitionProgress } from './kafka-cluster.js';
import { type Fetching, PartitionBuffer } from './partition-buffer.js';
import type { Assignment, ConsumedRecord, PartitionHandler } from './partition-handler.js';
import { markOf, RecordMarks } from './record-marks.js';

const CHECKPOINT_MS = 300;
/** How long a run of blocks may keep sockets and timers waiting. */
const TURN_MS = 5;
/** While a checkpoint takes longer, nothing more is handled: unwritten output would grow without bound. */
const OVERDUE_MS = 2000;
const HOLD_POLL_MS = 25;
const STALLED_MS = 10_000;
/** Longer than any wait that a healthy stage chooses. */
const STUCK_MS = 45_000;
/** Longer than any one call to Kafka or PostgreSQL, whose own retries get their chance first. */
const FIRST_PATIENCE_MS = 90_000;
const LONGEST_PATIENCE_MS = 16 * FIRST_PATIENCE_MS;

/** What a session needs of its consumer. */
export interface SessionHost {
  readonly log: Log;
  readonly acceptLostOffsets: boolean;
  readonly open: (assignment: Assignment) => Promise<PartitionHandler>;
  readonly progress: () => Promise<PartitionProgress>;
  readonly valueAt: (offset: number) => Promise<Buffer | undefined>;
  readonly isHeld: Assignment['isHeld'];
  readonly fetching: Fetching;
  readonly commit: (offset: number, mark: number | undefined) => Promise<void>;
  readonly fail: (error: unknown) => void;
}

export class LostOffsetsError extends Error {
  /** New records fill the offsets up to the wanted one, and going on from there would skip them. */
  readonly isEndLost: boolean;

  constructor(wanted: number, { partition, low, high }: PartitionProgress) {
    const found = wanted < low || wanted > high ? `${low} to ${high}` : 'other records before it';
    super(
      `Kafka has lost records: partition ${partition} should go on at offset ${wanted}, but holds ` +
        `${found}. Restore the topic, or set kafka.accept_lost_offsets: true to go on from what is left. ` +
        'Then restart Outfall.',
    );
    this.isEndLost = wanted >= low;
  }
}

/** Feeds one owned partition to its handler through a bounded buffer, and commits what it allows. */
export class PartitionSession {
  private readonly lost = new AbortController();
  private buffer: PartitionBuffer | undefined;
  private handler: PartitionHandler | undefined;
  private checkpoints: Loop | undefined;
  private storing: { readonly since: number; readonly done: Promise<number> } | undefined;
  private handlingSince: number | undefined;
  private committingSince: number | undefined;
  private marks: RecordMarks | undefined;
  private feeding: Promise<void> | undefined;
  private finishing = false;
  private handled = 0;
  /** Unset while Kafka's commit is from before a loss. */
  private committed: number | undefined;
  private hasAdvanced = false;
  private readonly createdAt = performance.now();

  constructor(
    private readonly partition: number,
    private readonly host: SessionHost,
    private readonly patienceMs = FIRST_PATIENCE_MS,
  ) {
    // Nothing is fetched until the handler has said where to start.
    host.fetching.pause();
    this.start().catch(this.fail);
  }

  /** Why this partition is not being consumed, if it is not. `now` is from `performance.now()`. */
  problem(now: number): string | undefined {
    if (!this.handler) return `is taking over partition ${this.partition}`;
    if (now - (this.storing?.since ?? now) > STALLED_MS)
      return `cannot store its work on partition ${this.partition}`;
    if (now - (this.committingSince ?? now) > STALLED_MS) return `cannot commit partition ${this.partition}`;
    const stuck = now - (this.handlingSince ?? now) > STUCK_MS;
    return stuck ? `is stuck at offset ${this.handled} of partition ${this.partition}` : undefined;
  }

  /**
   * Gives a new session, which starts from the last commit, in place of one that has waited too long.
   * Patience doubles while that does not help, so a slow takeover ends and an outage causes few repeats.
   */
  replacedIfStuck(now: number): PartitionSession {
    const waits = this.handler
      ? [this.handlingSince, this.storing?.since, this.committingSince]
      : [this.createdAt];
    if (this.finishing || !waits.some((since = now) => now - since > this.patienceMs)) return this;
    this.host.log.warn(
      {},
      `Starting again from the last commit, since the stage ${this.problem(now) ?? 'waits'}.`,
    );
    this.abandon();
    const patienceMs = this.hasAdvanced
      ? FIRST_PATIENCE_MS
      : Math.min(2 * this.patienceMs, LONGEST_PATIENCE_MS);
    return new PartitionSession(this.partition, this.host, patienceMs);
  }

  receiveFetched(batch: Batch): void {
    try {
      this.buffer?.addFetched(batch);
      this.startFeeding();
    } catch (error) {
      this.fail(error);
    }
  }

  receiveHandedOver(record: ConsumedRecord): void {
    this.buffer?.addHandedOver(record);
    this.startFeeding();
  }

  /** Stops cleanly: what was handled is made durable and committed, so the next owner repeats nothing. */
  async finish(): Promise<void> {
    this.finishing = true;
    const { handler } = this;
    if (!handler) return;
    await Promise.all([handler.finish?.(), this.feeding]);
    await this.checkpoints?.stop();
    await this.checkpoint(handler);
  }

  abandon(): void {
    this.lost.abort();
    void this.checkpoints?.stop();
    this.buffer?.close();
    this.buffer = undefined;
  }

  private readonly fail = (error: unknown): void => {
    if (!this.lost.signal.aborted) this.host.fail(error);
  };

  private async start(): Promise<void> {
    const { partition, fail, host } = this;
    const { signal } = this.lost;
    const progress = await host.progress();
    const { mark } = progress;
    const wanted = progress.committed ?? progress.low;
    const isMarked = mark === undefined ? undefined : ({ value }: ConsumedRecord) => markOf(value) === mark;
    const committed = await this.checked(wanted, progress, isMarked);
    // Taking over would fence off the partition's true owner.
    await this.untilHeld();
    signal.throwIfAborted();

    const isCaughtUp = (): boolean => this.handled >= (this.buffer?.end ?? Infinity);
    const handler = await host.open({
      partition,
      signal,
      fail,
      isCaughtUp,
      isHeld: host.isHeld,
      log: host.log,
    });
    const stored = (await handler.start?.(committed)) ?? committed;
    const hasHandled = handler.hasHandled?.bind(handler);
    // A stage stores before it commits, so a position behind the commit has lost work that must be done again.
    const from =
      stored > committed
        ? await this.checked(stored, await host.progress(), hasHandled)
        : Math.max(stored, progress.low);
    if (stored < committed && committed > progress.low)
      host.log.error(
        {},
        `The stored work ends at offset ${stored}, not ${committed}; reading again from ${from}.`,
      );
    signal.throwIfAborted();

    this.handled = from;
    this.committed = committed === wanted ? committed : undefined;
    this.marks = new RecordMarks(from);
    this.buffer = new PartitionBuffer(from, progress.high, host.fetching);
    this.handler = handler;
    const checkpointIfHeld = async (): Promise<void> => {
      if (host.isHeld(performance.now())) await this.checkpoint(handler);
    };
    this.checkpoints = new Loop(CHECKPOINT_MS, checkpointIfHeld, fail);
  }

  /** Also returns when the partition is lost, or the stage stops. */
  private async untilHeld(): Promise<void> {
    while (!this.host.isHeld(performance.now()) && !this.finishing && !this.lost.signal.aborted)
      await pause(HOLD_POLL_MS);
  }

  /** `recognises` judges the record before `offset`. */
  private async checked(
    offset: number,
    progress: PartitionProgress,
    recognises?: (record: ConsumedRecord) => boolean,
  ): Promise<number> {
    if (offset >= progress.low && offset <= progress.high) {
      if (!recognises || offset === progress.low) return offset;
      const value = await this.host.valueAt(offset - 1);
      if (!value || recognises({ offset: offset - 1, timestamp: 0, value })) return offset;
    }
    const error = new LostOffsetsError(offset, progress);
    if (!this.host.acceptLostOffsets) throw error;
    this.host.log.error(
      {},
      `Kafka has lost records of partition ${this.partition}; going on from ${progress.low}.`,
    );
    return progress.low;
  }

  private startFeeding(): void {
    if (this.handler) this.feeding ??= this.feed(this.handler).catch(this.fail);
  }

  private async feed(handler: PartitionHandler): Promise<void> {
    // `startFeeding` must have stored this promise before the last line clears it.
    await Promise.resolve();
    let turnStart = performance.now();
    while (true) {
      if (!this.host.isHeld(performance.now())) await this.untilHeld();
      const record = this.next();
      if (!record) break;
      this.handlingSince = performance.now();
      if (this.storing && this.handlingSince - this.storing.since > OVERDUE_MS) await this.storing.done;
      this.marks?.add(record.value);
      await handler.handle(record);
      this.handlingSince = undefined;
      this.handled = record.offset + 1;
      if (performance.now() - turnStart > TURN_MS) {
        await nextTurn();
        turnStart = performance.now();
      }
    }
    this.feeding = undefined;
  }

  private next(): ConsumedRecord | undefined {
    return this.finishing ? undefined : this.buffer?.shift();
  }

  private async checkpoint(handler: PartitionHandler): Promise<void> {
    this.storing = { since: performance.now(), done: handler.checkpoint(this.handled) };
    const offset = await this.storing.done;
    this.storing = undefined;
    if (offset === this.committed || this.lost.signal.aborted) return;
    const since = (this.committingSince ??= performance.now());
    try {
      await this.host.commit(offset, this.marks?.before(offset));
      this.committed = offset;
      this.committingSince = undefined;
      this.hasAdvanced = true;
    } catch (error) {
      if (performance.now() - since > STUCK_MS) throw error;
      // A rebalance refuses commits for a moment; the next checkpoint tries again.
      this.host.log.debug({ partition: this.partition }, `Cannot commit: ${messageOf(error)}`);
    }
  }
}
