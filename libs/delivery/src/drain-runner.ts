import type { Drain } from '#catalog';
import { Fifo } from '#common';
import type { DeliveryPolicy } from '#config';
import type { Outcome } from '#transports';
import { reportOf } from './attempt-report.js';
import type { BacklogListener } from './backlog/drain-backlog.js';
import { BatchRun } from './batch-run.js';
import type { Delivery } from './delivery.js';
import { Destination, messageId } from './destination.js';
import { Gate, type OutageMemory } from './gate.js';
import { Lane } from './lane.js';
import { HOLD_POLL_MS } from './policy/shard-pacer.js';
import { isHealthy, verdictsOf } from './policy/verdicts.js';
import type { BatchLimits } from './ready-queue.js';
import type { Sender, SenderContext } from './sender.js';
import { Settlement } from './settlement.js';

/** How often `tick` is called. Waits that end sooner than two ticks get a timer. */
export const TICK_MS = 250;
/** A delivery that is in memory for longer is parked, so that it pins no offset. */
const MAX_LANE_WAIT_MS = 2000;
const LANE_SIZE = 4096;
/** Enough to keep a fast drain busy between two looks at its lane. */
const MIN_SUPPLY = 512;
const MAX_LOAD = 2000;
/** Loaded rows are outside the lanes' budget, and MAX_LOAD large events would fill the memory. */
const MAX_LOADED_BYTES = 8 * 1024 * 1024;
const ONE_EVENT: BatchLimits = { size: 1, bytes: Infinity };

/** Sends one drain's deliveries on one partition, as fast as its gate allows, and settles each outcome. */
export class DrainRunner implements Sender, BacklogListener {
  readonly lane: Lane;
  readonly gate: Gate;
  private readonly settlement: Settlement;
  /** Those that have sent a part, and have more. */
  private readonly unfinished = new Fifo<BatchRun>();
  private destination: Destination;
  private timer: NodeJS.Timeout | undefined;
  private timerAt = Infinity;
  private pumpQueued = false;
  private abandoned = false;
  /** Its part of the budget for loaded rows. */
  private countedBytes = 0;
  /** Until then, a batch that is not full waits for more. Monotonic, as are the next two. */
  private lingerUntil = 0;
  private loadedAt = 0;
  private busySince = 0;
  /** Deliveries that succeeded, halved at each tick: about those of the last half second. */
  private recent = 0;
  /** Twice the last load, if the drain stood idle for it: slow reads keep `recent` low, and so themselves small. */
  private appetite = 0;

  constructor(
    private drain: Drain,
    private readonly context: SenderContext,
    outages?: OutageMemory,
  ) {
    this.lane = new Lane(context.backlog, context.journal);
    this.gate = new Gate(drain, context.pacer, () => this.onChanged(), outages);
    this.settlement = new Settlement(this.lane, this.gate, context);
    this.destination = new Destination(drain, context.surroundings);
    context.backlog.listener = this;
  }

  get policy(): DeliveryPolicy {
    return this.drain.spec.policy;
  }

  get isBusy(): boolean {
    return this.lane.requestsInFlight > 0;
  }

  get laneIsFull(): boolean {
    return this.lane.freshCount >= LANE_SIZE + this.limits.size;
  }

  /** It has about as much as it sends in half a second. More would risk being parked for its age. */
  get isSupplied(): boolean {
    return this.lane.freshCount >= Math.min(Math.max(MIN_SUPPLY, this.recent), LANE_SIZE) + this.limits.size;
  }

  /** More deliveries would only be parked: it may not send, or gets nowhere with those it has. */
  get isStuck(): boolean {
    const { gate, lane } = this;
    if (gate.closedFor) return true;
    const { backlog } = this.context;
    if (this.recent > 0 || backlog.count === 0) return false;
    if (gate.room(lane.requestsInFlight, performance.now()) <= 0) return true;
    return gate.isFailing && (lane.loadedCount > 0 || backlog.loading || this.hasDueBacklog(Date.now()));
  }

  /** Whether it sends fast enough for a wait to beat parking. Alone, it also gets a moment to start. */
  isWorthWaitingFor(alone: boolean): boolean {
    if (!alone) return this.recent >= MIN_SUPPLY;
    return this.recent >= MIN_SUPPLY / 8 || performance.now() - this.busySince < 2 * TICK_MS;
  }

  accept(delivery: Delivery): void {
    const { lane, policy } = this;
    const isFirst = lane.freshCount + lane.loadedCount === 0 && delivery.arrivedAt >= this.lingerUntil;
    if (policy.batch && isFirst && !this.hasDueBacklog(Date.now())) {
      this.lingerUntil = delivery.arrivedAt + policy.batch.lingerMs;
    }
    if (lane.freshCount + lane.requestsInFlight === 0) this.busySince = delivery.arrivedAt;
    lane.addFresh(delivery);
    this.onChanged();
  }

  update(drain: Drain): void {
    this.drain = drain;
    this.gate.update(drain);
    this.destination.retire();
    this.destination = new Destination(drain, this.context.surroundings);
    this.onChanged();
  }

  tick(monotonicNow: number): void {
    const { lane } = this;
    this.recent = Math.floor(this.recent / 2);
    if (lane.freshCount + lane.loadedCount + lane.requestsInFlight + this.context.backlog.count === 0) return;
    lane.parkArrivedBy(monotonicNow - MAX_LANE_WAIT_MS + TICK_MS, 'busy');
    // Loaded rows are hidden from the sweep for expired ones, so they must not sit here for long.
    if (monotonicNow - this.loadedAt > MAX_LANE_WAIT_MS) lane.unload();
    this.pump();
  }

  stop(): void {
    this.gate.stop();
    this.destination.retire();
    this.pump();
  }

  abandon(): void {
    this.abandoned = true;
    clearTimeout(this.timer);
    this.gate.stop();
    this.destination.close();
    this.countLoaded();
  }

  onLoaded(deliveries: readonly Delivery[]): void {
    if (deliveries.length > 0) this.loadedAt = performance.now();
    const { lane, gate } = this;
    const stoodIdle = lane.loadedCount === 0 && gate.room(lane.requestsInFlight, performance.now()) > 0;
    this.appetite = stoodIdle ? 2 * deliveries.length : 0;
    lane.addLoaded(deliveries);
    this.countLoaded();
    this.onChanged();
  }

  onKeyCleared(key: number): void {
    this.lane.releaseKey(key);
  }

  /** Pumps once the caller has finished: a whole block is added, or a whole write is counted, first. */
  onChanged(): void {
    if (this.pumpQueued) return;
    this.pumpQueued = true;
    queueMicrotask(() => {
      this.pumpQueued = false;
      this.pump();
    });
  }

  private get limits(): BatchLimits {
    return this.policy.batch ?? this.policy.gather ?? ONE_EVENT;
  }

  private countLoaded(): void {
    const bytes = this.abandoned ? 0 : this.lane.loadedBytes;
    this.context.loadedBudget.usedBytes += bytes - this.countedBytes;
    this.countedBytes = bytes;
  }

  private pump(): void {
    if (this.abandoned) return;
    this.startWhatMayGo();
    this.countLoaded();
  }

  private startWhatMayGo(): void {
    const { gate, lane, limits } = this;
    this.continueRuns();
    const { closedFor } = gate;
    if (closedFor) {
      lane.parkArrivedBy(Infinity, closedFor, gate.opensAt);
      lane.unload();
      return;
    }
    const now = Date.now();
    const monotonicNow = performance.now();
    this.loadBacklog(now, monotonicNow);
    while (lane.freshCount + lane.loadedCount > 0 && gate.room(lane.requestsInFlight, monotonicNow) > 0) {
      const isFull = lane.holdsFullBatch(limits);
      // What is being loaded may fill the batch.
      if (!isFull && this.context.backlog.loading) return;
      const waitMs = Math.max(gate.rateWaitMs(monotonicNow), isFull ? 0 : this.lingerUntil - monotonicNow);
      if (waitMs > 0) {
        this.pumpIn(waitMs);
        return;
      }
      const batch = lane.startBatch(limits, now);
      if (!batch) return;
      const batched =
        this.policy.batch !== undefined && batch.deliveries.length >= this.destination.minBatchSize;
      this.attempt(new BatchRun(batch, this.destination.partsOf(batch.deliveries), batched), monotonicNow);
    }
  }

  private continueRuns(): void {
    for (let run = this.unfinished.first; run; run = this.unfinished.first) {
      const monotonicNow = performance.now();
      const waitMs = this.gate.rateWaitMs(monotonicNow);
      if (this.gate.closedFor) {
        this.settlement.parkBehindGate(run.takeRest());
        this.lane.endBatch(run.batch);
      } else if (waitMs > 0) {
        this.pumpIn(waitMs);
        return;
      } else {
        this.attempt(run, monotonicNow);
      }
      this.unfinished.shift();
    }
  }

  private hasDueBacklog(now: number): boolean {
    const { backlog } = this.context;
    return backlog.count > 0 && backlog.nextDueAt <= now;
  }

  /** Loads what it can start now or soon, so a slow drain holds little and a fast one is never idle. */
  private loadBacklog(now: number, monotonicNow: number): void {
    const { backlog, loadedBudget } = this.context;
    if (backlog.count === 0 || backlog.loading) return;
    const { lane, gate, limits, policy } = this;
    if (lane.loadedBytes >= Math.max(MAX_LOADED_BYTES, policy.batch?.bytes ?? 0)) return;
    const lingers = backlog.count + lane.freshCount < limits.size;
    const waitMs = Math.max(
      backlog.nextDueAt - now,
      lingers ? this.lingerUntil - monotonicNow : 0,
      loadedBudget.full ? gate.rateWaitMs(monotonicNow) : 0,
    );
    if (waitMs > 0) {
      this.pumpIn(waitMs);
      return;
    }
    const startable = gate.room(lane.requestsInFlight, monotonicNow) * limits.size;
    const wanted = Math.min(
      Math.max(startable, this.recent, this.appetite),
      Math.max(MAX_LOAD, 2 * limits.size),
    );
    const goesOneByOne = policy.order !== 'none' || policy.ratePerSecond !== undefined;
    const atOnce = goesOneByOne ? limits.size : Math.min(Math.max(startable, 1), wanted);
    const needsMore = loadedBudget.full
      ? lane.loadedCount === 0 && startable > 0
      : lane.loadedCount < wanted / 2;
    if (needsMore) backlog.load(() => (loadedBudget.full ? atOnce : wanted));
  }

  private pumpIn(waitMs: number): void {
    const at = performance.now() + waitMs;
    if (waitMs > 2 * TICK_MS || at > this.timerAt - 1) return;
    clearTimeout(this.timer);
    this.timerAt = at;
    this.timer = setTimeout(() => {
      this.timerAt = Infinity;
      this.pump();
    }, Math.ceil(waitMs));
  }

  private attempt(run: BatchRun, startedAt: number): void {
    const { destination } = this;
    const noteResult = this.gate.noteStart(startedAt);
    const part = run.takeNext();
    const events = part.map(({ event }) => event);
    const conclude = (outcome: Outcome): void => {
      if (this.abandoned) return;
      // A request that timed out while this process was frozen must not end what is now another's to try.
      if (!isHealthy(outcome) && !this.context.isHeld(performance.now())) {
        setTimeout(conclude, HOLD_POLL_MS, outcome);
        return;
      }
      noteResult(outcome);
      if ((outcome.kind === 'too_large' || outcome.kind === 'one_refused') && part.length > 1) {
        run.split(part);
      } else if (outcome.kind === 'rejected' && outcome.unseen) {
        this.settlement.settle(run, part, outcome, this.policy);
      } else {
        const ms = Math.round(performance.now() - startedAt);
        for (const [deliveries, verdict] of verdictsOf(part, outcome)) {
          const report = reportOf(verdict, destination, ms);
          this.context.journal.attempted(deliveries, report);
          if (report.result !== 'failed') this.recent += deliveries.length;
          // A former destination's answer says nothing of the present one.
          else if (destination === this.destination) this.suspendIfHopeless(verdict, report.error ?? '');
          this.settlement.settle(run, deliveries, verdict, this.policy);
        }
      }
      if (run.isOver) this.lane.endBatch(run.batch);
      else this.unfinished.push(run);
      this.onChanged();
    };
    destination.send({ id: messageId(this.drain.uid, part), events, batched: run.batched }, conclude);
  }

  private suspendIfHopeless({ kind }: Outcome, error: string): void {
    const { gate } = this;
    if (gate.isPaused || !(kind === 'gone' || gate.hasRetriedTooLong)) return;
    gate.suspend();
    this.context.onSuspend(this.drain, kind === 'gone' ? error : `Retried too long; last error: ${error}`);
  }
}
