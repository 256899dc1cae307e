import type { Drain } from '#catalog';
import type { DigestPolicy } from '#config';
import type { Outcome } from '#transports';
import { reportOf } from '../attempt-report.js';
import { countDueBefore, countEventsDueBefore, readEarliest, weighDueBefore } from '../backlog/read.js';
import type { Delivery } from '../delivery.js';
import { Destination } from '../destination.js';
import { Gate } from '../gate.js';
import type { Sender, SenderContext } from '../sender.js';
import { endRows, readContents } from './digest-rows.js';
import { type DigestState, saveDigestState, type SealedDigest } from './digest-state.js';
import { endOfInterval, isWholeInterval, startOfIntervalAt } from './intervals.js';
import { afterAttempt, skipReasonOf } from './judge.js';
import { MAX_DIGEST_BYTES, MAX_DIGEST_EVENTS } from './tally.js';

/** How long after its end an interval waits for the events that are on their way. */
const MAX_GRACE_MS = 1000;
/** After a start, the earlier stages may have events that this partition has not seen yet. */
const MAX_WARM_UP_MS = 5000;

export interface DigestContext extends SenderContext {
  /** The `created_at` up to which the partition's deliveries have been handed over. */
  readonly handedOverUntil: () => number;
  readonly fail: (error: unknown) => void;
}

/**
 * Sends a drain's deliveries as one digest an interval. Every delivery is parked, due at its `created_at`
 * or, if it is late, at the start of the open interval. So sealing an interval fixes its members. One
 * digest is sealed at a time, and each step is stored before the next: sealed, attempted, ended.
 */
export class DigestRunner implements Sender {
  readonly gate: Gate;
  isBusy = false;
  /** The start of the open interval. */
  openedAt: number;
  private destination: Destination;
  private openUntil = 0;
  private sealed: SealedDigest | undefined;
  /** What the sealed digest takes in memory, once that has been asked. */
  private sealedBytes: number | undefined;
  private freeRoom: (() => void) | undefined;
  private isStored: boolean;
  private unreported: Delivery[] = [];
  private stopped = false;
  private abandoned = false;
  private readonly startedAt = Date.now();

  constructor(
    private drain: Drain,
    stored: DigestState | undefined,
    private readonly context: DigestContext,
  ) {
    this.gate = new Gate(drain, context.pacer, () => undefined);
    this.destination = new Destination(drain, context.surroundings);
    this.openedAt = stored?.openedAt ?? this.startedAt;
    this.isStored = stored !== undefined;
    this.open(this.openedAt);
    this.setSealed(stored?.sealed);
  }

  /** When it next has something to send, if it has anything. */
  get dueAt(): number {
    return this.sealed?.dueAt ?? this.openUntil;
  }

  accept(delivery: Delivery): void {
    const { backlog, journal } = this.context;
    backlog.park(delivery, Math.max(delivery.event.createdAt, this.openedAt));
    if (this.unreported.push(delivery) > 1) return;
    queueMicrotask(() => {
      if (this.gate.isPaused) journal.waiting(this.unreported, 'paused');
      else
        journal.waiting(this.unreported, 'digest', this.openUntil > Date.now() ? this.openUntil : undefined);
      this.unreported = [];
    });
  }

  update(drain: Drain): void {
    this.drain = drain;
    this.gate.update(drain);
    this.destination.retire();
    this.destination = new Destination(drain, this.context.surroundings);
    this.open(this.openedAt);
  }

  tick(): void {
    if (this.isBusy || this.stopped) return;
    this.isBusy = true;
    this.work().then(() => (this.isBusy = false), this.context.fail);
  }

  stop(): void {
    this.stopped = true;
    this.gate.stop();
    this.destination.retire();
  }

  abandon(): void {
    this.abandoned = true;
    this.stop();
    this.destination.close();
    // A read on a partition that is lost never returns.
    this.leaveBudget();
  }

  private get policy(): DigestPolicy {
    const { digest } = this.drain.spec.policy;
    if (!digest) throw new Error(`The drain "${this.drain.name}" has no frequency.`);
    return digest;
  }

  private async work(): Promise<void> {
    if (!this.isStored) await this.store(undefined);
    while (await this.step());
  }

  /** Tells whether another may follow at once. */
  private async step(): Promise<boolean> {
    const { sealed } = this;
    if (sealed?.ending) {
      const isOver = await endRows(this.context, sealed, sealed.ending, () => !this.abandoned);
      if (isOver) await this.store(undefined);
      return isOver;
    }
    if (this.stopped || this.gate.isPaused) return false;
    return sealed ? this.attemptIfRoom(sealed) : this.seal();
  }

  private async seal(): Promise<boolean> {
    const { policy, openedAt: startsAt } = this;
    const { backlog, handedOverUntil } = this.context;
    const { frequency, frequencyMs, timezone, countOnly } = policy;
    const isWarm = Date.now() - this.startedAt >= Math.min(frequencyMs, MAX_WARM_UP_MS);
    const reached = handedOverUntil() - Math.min(frequencyMs / 4, MAX_GRACE_MS);
    if (!isWarm || reached < this.openUntil) return false;

    let earliest = Infinity;
    if (backlog.count > 0) {
      await backlog.written();
      earliest = await backlog.query((database, scope) => readEarliest(database, scope, 'due_at'));
    }
    // A run of quiet intervals counts as one.
    const quietUntil = startOfIntervalAt(policy, startsAt, Math.min(earliest, reached));
    const endsAt = Math.max(endOfInterval(policy, startsAt), quietUntil);
    const reportsQuiet =
      policy.inactivity && this.drain.spec.enabled && isWholeInterval(policy, startsAt, endsAt);
    this.open(endsAt);
    if (backlog.count === 0 && !policy.inactivity) return false;

    backlog.spared = { dueBefore: endsAt, count: Infinity };
    await backlog.written();
    const count = await backlog.query((database, scope) => countDueBefore(database, scope, endsAt));
    const { minCount = 1 } = policy;
    const matches =
      minCount > 1 && count >= minCount
        ? await backlog.query((database, scope) => countEventsDueBefore(database, scope, endsAt, minCount))
        : count;
    const reason = skipReasonOf(policy, matches);
    const sealed: SealedDigest = {
      head: { frequency, startsAt, endsAt, timezone, count, countOnly },
      attempts: 0,
      firstAttemptAt: null,
      lastError: null,
      dueAt: endsAt,
      ending: reason && { kind: 'skipped', reason },
    };
    await this.store(count > 0 || reportsQuiet ? sealed : undefined);
    return true;
  }

  private async attemptIfRoom(sealed: SealedDigest): Promise<boolean> {
    if (Date.now() < sealed.dueAt || !this.mayStart()) return false;
    const { backlog, digestBudget } = this.context;
    const { countOnly, endsAt } = sealed.head;
    this.sealedBytes ??= countOnly
      ? 0
      : await backlog.query((database, scope) => weighDueBefore(database, scope, endsAt, MAX_DIGEST_EVENTS));
    if (this.abandoned) return false;
    this.freeRoom = digestBudget.take(this.drain.tenant, Math.min(this.sealedBytes, MAX_DIGEST_BYTES));
    if (!this.freeRoom) return false;
    try {
      return await this.attempt(sealed);
    } finally {
      this.leaveBudget();
    }
  }

  private leaveBudget(): void {
    this.freeRoom?.();
    this.freeRoom = undefined;
  }

  private async attempt(sealed: SealedDigest): Promise<boolean> {
    const { gate } = this;
    const { backlog, journal } = this.context;
    const contents = await readContents(backlog, sealed, this.drain.spec.policy.ttl);
    const { digest, events, ids, lastIncluded } = contents;
    if (contents.expiresAt <= Date.now()) {
      await this.store({ ...sealed, ending: { kind: 'dead', reason: 'expired', lastIncluded } });
      return true;
    }
    if (!this.mayStart()) return false;

    const { destination, drain } = this;
    const startedAt = performance.now();
    const noteResult = gate.noteStart(startedAt);
    const message = { id: `msg_${drain.uid}_d${digest.endsAt}`, events, batched: true, digest };
    const outcome = await new Promise<Outcome>((resolve) => destination.send(message, resolve));
    if (this.abandoned) return false;
    noteResult(outcome);
    const report = reportOf(outcome, destination, Math.round(performance.now() - startedAt));
    journal.countAttempt(digest.countOnly ? digest.count : events.length, report);
    if (report.result === 'failed') journal.recordAttempt(ids, sealed.attempts + 1, report);
    if (outcome.kind === 'gone' && drain === this.drain) {
      gate.suspend();
      this.context.onSuspend(drain, report.error ?? '');
    }
    await this.store(
      afterAttempt(sealed, { outcome, report, lastIncluded }, drain.spec.policy, Math.random()),
    );
    return true;
  }

  private mayStart(): boolean {
    const { gate } = this;
    const now = performance.now();
    return !gate.closedFor && gate.room(0, now) > 0 && gate.rateWaitMs(now) === 0;
  }

  private open(startsAt: number): void {
    this.openedAt = startsAt;
    this.openUntil = endOfInterval(this.policy, startsAt);
  }

  private setSealed(sealed: SealedDigest | undefined): void {
    this.sealed = sealed;
    this.sealedBytes = undefined;
    this.context.backlog.spared = sealed && { dueBefore: sealed.head.endsAt, count: sealed.head.count };
  }

  private async store(sealed: SealedDigest | undefined): Promise<void> {
    const state = { openedAt: this.openedAt, sealed };
    await this.context.backlog.transact((transaction, scope) =>
      saveDigestState(transaction, scope, this.drain.tenant, state),
    );
    this.isStored = true;
    this.setSealed(sealed);
  }
}
