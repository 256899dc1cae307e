import type { Drain } from '#catalog';
import type { WaitReason } from '#telemetry';
import type { Outcome } from '#transports';
import type { StoredOutage } from './backlog/outages.js';
import { Breaker, type BreakerPhase } from './breaker.js';
import { afterFailure, hasOutlasted, type Outage } from './policy/outage.js';
import type { ShardPacer } from './policy/shard-pacer.js';
import { isHealthy } from './policy/verdicts.js';

/** A receiver that needs longer can still refuse the next request. */
const MAX_REST_MS = 60_000;

/** Carries an outage's clock over a restart, which would otherwise put a retry limit off for ever. */
export interface OutageMemory {
  readonly inherited: StoredOutage | undefined;
  readonly save: (outage: StoredOutage) => void;
}

/** Says whether a drain may start a request: its pause, breaker, reconnect schedule, concurrency and rate limit together. */
export class Gate {
  /** Its last attempt failed, by the destination's fault. */
  isFailing = false;
  private breaker: Breaker | undefined;
  private outage: Outage | undefined;
  private stopping = false;
  /** Monotonic. The receiver has asked for no request before then. */
  private restUntil = 0;
  /** It was suspended at this revision, and the catalog does not say so yet. */
  private suspendedAt: number | undefined;

  constructor(
    private drain: Drain,
    private readonly pacer: ShardPacer,
    private readonly onChange: () => void,
    private readonly outages?: OutageMemory,
  ) {
    if (outages?.inherited?.revision === drain.revision) this.outage = { ...outages.inherited, nextTryAt: 0 };
    this.setRate();
    this.resetBreaker();
  }

  /** Why nothing can be sent for some time, so that deliveries are better parked. */
  get closedFor(): WaitReason | undefined {
    if (this.stopping) return 'shutdown';
    if (this.isPaused) return 'paused';
    if (this.outage && Date.now() < this.outage.nextTryAt) return 'reconnect';
    return this.breaker?.isOpen ? 'breaker_open' : undefined;
  }

  get isPaused(): boolean {
    return this.drain.pausedReason !== null || this.suspendedAt === this.drain.revision;
  }

  /** When it opens again by itself, if it will. */
  get opensAt(): number | undefined {
    const { closedFor } = this;
    if (closedFor === 'reconnect') return this.outage?.nextTryAt;
    return closedFor === 'breaker_open' ? this.breaker?.trialAt : undefined;
  }

  get hasRetriedTooLong(): boolean {
    return hasOutlasted(this.outage, this.drain.retryLimitMs ?? Infinity);
  }

  get breakerPhase(): BreakerPhase {
    return this.breaker?.phase(performance.now()) ?? 'closed';
  }

  room(inFlight: number, monotonicNow: number): number {
    const concurrency = this.outage && this.isFailing ? 1 : this.drain.spec.policy.concurrency;
    return this.breaker?.room(concurrency, inFlight, monotonicNow) ?? concurrency - inFlight;
  }

  rateWaitMs(monotonicNow: number): number {
    return Math.max(this.pacer.waitMs(monotonicNow), this.restUntil - monotonicNow);
  }

  /** Gives the function that takes the request's result. */
  noteStart(monotonicNow: number): (outcome: Outcome) => void {
    const { reconnects } = this.drain.spec.policy;
    this.pacer.noteStart(monotonicNow);
    const { breaker, outage, drain } = this;
    const isTrial = breaker?.noteStart() ?? false;
    return (outcome) => {
      const healthy = isHealthy(outcome);
      breaker?.noteResult(healthy, isTrial);
      if (drain !== this.drain) return;
      this.isFailing = !healthy;
      if (outcome.restMs) this.restUntil = performance.now() + Math.min(outcome.restMs, MAX_REST_MS);
      // Requests that were in flight together fail together, and count as one try.
      if (!healthy && reconnects && outage === this.outage) this.noteFailure();
    };
  }

  /** Ends the wait for the next reconnect. */
  hasten(): void {
    this.outage &&= { ...this.outage, nextTryAt: 0 };
  }

  suspend(): void {
    this.suspendedAt = this.drain.revision;
  }

  /** A change or a resume is a fresh start: what it knew was about another destination or time. */
  update(drain: Drain): void {
    this.drain = drain;
    this.outage = undefined;
    this.isFailing = false;
    this.restUntil = 0;
    this.setRate();
    if (!this.stopping) this.resetBreaker();
  }

  stop(): void {
    this.stopping = true;
    this.breaker?.close();
  }

  private noteFailure(): void {
    this.outage = afterFailure(this.outage, Date.now());
    const { revision, retryLimitMs = Infinity } = this.drain;
    if (Number.isFinite(retryLimitMs)) this.outages?.save({ ...this.outage, revision });
  }

  private setRate(): void {
    const { ratePerSecond, shards } = this.drain.spec.policy;
    this.pacer.setRate(ratePerSecond === undefined ? undefined : ratePerSecond / shards);
  }

  private resetBreaker(): void {
    this.breaker?.close();
    const { breaker } = this.drain.spec.policy;
    this.breaker = breaker && new Breaker(breaker, this.onChange);
  }
}
