import type { Drain } from '#catalog';
import { appendTo, ClockWatch, Loop, pause, persist, unlessAborted, warnNowAndThen } from '#common';
import type { Family } from '#config';
import { decodeBlock, decodeRoutes, NO_NOTE, positionOf, type Route } from '#event';
import { type Assignment, type ConsumedRecord, decodeOrSkip, type PartitionHandler } from '#kafka';
import { BacklogStore } from './backlog/backlog-store.js';
import { hasten } from './backlog/hasten.js';
import { readOutages } from './backlog/outages.js';
import { claimPartition } from './backlog/ownership.js';
import { readStarts } from './backlog/paces.js';
import { type BucketCount, countBacklog, deliveryKey, findSettled } from './backlog/survey.js';
import { readDigestStates } from './digest/digest-state.js';
import { type DrainRunner, TICK_MS } from './drain-runner.js';
import { type DeliveryContext, DrainShard, type Inheritance } from './drain-shard.js';
import { OffsetTracker } from './offset-tracker.js';
import { type Offer, offersIn } from './replay/offers.js';

/** How far behind a full lane may hold its partition: when others would wait too, and when none would. */
const PATIENCE_SHARED_MS = 1000;
const PATIENCE_ALONE_MS = 30_000;
/** One block can overfill a lane, or feed many, so room is checked inside a block too. */
const DELIVERIES_BETWEEN_CHECKS = 512;
/** Long enough for a runner to forget its pace, and for the pulse to see a recovery. */
const QUIET_TICKS = 12;
const ROOM_POLL_MS = 10;
/** How long a clean stop waits for answers. */
const STOP_GRACE_MS = 5000;

/** Hands one partition's deliveries to their drains' lanes. It never waits for a destination. */
export class DeliveryPartition implements PartitionHandler {
  readonly shards = new Map<number, DrainShard>();
  /** Those that ticks reach, with how many found them quiet. A delivery or a change of its drain wakes one. */
  readonly awake = new Map<DrainShard, number>();
  private readonly tracker: OffsetTracker;
  private readonly crowded = new Set<DrainRunner>();
  private readonly clock = new ClockWatch();
  private settledBefore = new Set<string>();
  /** Monotonic, as are the starts. Unset if the partition has had no other owner. */
  private tookOverAt: number | undefined;
  private readonly storedStarts = new Map<number, number>();
  private claimedStore: BacklogStore | undefined;
  private ticks: Loop | undefined;
  private residentIds: readonly number[] = [];
  private finishing = false;
  /** The `created_at` of the last event that was handed over. */
  private latestCreatedAt = 0;

  constructor(
    private readonly family: Family,
    private readonly assignment: Assignment,
    private readonly context: DeliveryContext,
  ) {
    this.tracker = new OffsetTracker(context.budget);
  }

  get cannotPark(): boolean {
    return this.claimedStore?.isFailing ?? false;
  }

  async start(committed: number): Promise<undefined> {
    const { partition, signal, fail, log } = this.assignment;
    const { database, telemetry, catalog } = this.context;
    // A throw would end the process's other partitions too, which can do without PostgreSQL.
    const onError = warnNowAndThen(log, 'Cannot take over the backlog in PostgreSQL');
    const surely = <T>(work: () => Promise<T>): Promise<T> => persist(work, { signal, onError });
    const claim = await surely(() => claimPartition(database, this.family, partition));
    const counts = await surely(() => countBacklog(database, claim));
    const digests = await surely(() => readDigestStates(database, claim));
    const outages = await surely(() => readOutages(database, claim));
    for (const [drainId, at] of await surely(() => readStarts(database, claim)))
      this.storedStarts.set(drainId, performance.now() - Math.max(0, Date.now() - at));
    if (claim.epoch > 1) this.tookOverAt = performance.now();
    this.settledBefore = await surely(() => findSettled(database, claim, positionOf(committed, 0)));
    signal.throwIfAborted();

    this.claimedStore = new BacklogStore(database, claim, telemetry, this.assignment);
    const countsOf = new Map<number, BucketCount[]>();
    for (const count of counts) appendTo(countsOf, count.drainId, count);
    const digestOf = new Map(digests.map(({ drainId, state }) => [drainId, state]));
    for (const left of [...counts, ...digests]) {
      const { drainId } = left;
      this.shardOf(drainId, left, {
        counts: countsOf.get(drainId) ?? [],
        digest: digestOf.get(drainId),
        outage: outages.get(drainId),
      });
    }
    this.followCatalog([]);
    const unsubscribe = catalog.onDrainsChanged((drainIds) => this.followCatalog(drainIds));
    this.ticks = new Loop(TICK_MS, () => this.tick(), fail);
    signal.addEventListener('abort', () => {
      unsubscribe();
      void this.ticks?.stop();
      for (const { sender } of this.shards.values()) sender?.abandon();
      this.tracker.abandon();
    });
  }

  async handle(record: ConsumedRecord): Promise<void> {
    const { signal, log } = this.assignment;
    const block = decodeOrSkip(record, decodeBlock, log);
    if (!block) return;
    await this.context.catalog.reach(block.catalogOffset, signal);
    await this.makeRoom(record, true);
    signal.throwIfAborted();

    const offers = offersIn(block, record.offset);
    if (offers) {
      for (const offer of offers) await unlessAborted(this.takeOffer(offer), signal);
      return;
    }
    const ticket = this.tracker.open(record.offset, record.value.length);
    let arrivedAt = performance.now();
    let sinceCheck = 0;
    let lastNote = NO_NOTE;
    let routes: Route[] = [];
    for (const [index, { event, note }] of block.entries.entries()) {
      if (note !== lastNote) routes = decodeRoutes((lastNote = note));
      const position = positionOf(record.offset, index);
      for (const { id, revision } of routes) {
        if (this.settledBefore.size > 0 && this.settledBefore.delete(deliveryKey(id, position, event.id)))
          continue;
        const shard = this.shardOf(id, event);
        shard.accept({ event, position, revision, arrivedAt, ticket: ticket.hold() });
        if (shard.runner?.isSupplied) this.crowded.add(shard.runner);
      }
      sinceCheck += routes.length;
      if (sinceCheck > DELIVERIES_BETWEEN_CHECKS) {
        await this.makeRoom(record, false);
        signal.throwIfAborted();
        arrivedAt = performance.now();
        sinceCheck = 0;
      }
    }
    this.latestCreatedAt = block.entries.at(-1)?.event.createdAt ?? this.latestCreatedAt;
    ticket.release();
  }

  async checkpoint(handled: number): Promise<number> {
    if (this.finishing) await this.store.idle();
    // Taken first: the telemetry of everything before this offset has been recorded by now.
    const offset = this.tracker.committable(handled);
    await this.context.telemetry.flush();
    return offset;
  }

  async finish(): Promise<void> {
    this.finishing = true;
    await this.ticks?.stop();
    const shards = (): DrainShard[] => [...this.shards.values()];
    // Stopping parks what is in flight too, so an answer that comes too late costs only a repeat.
    for (const shard of shards()) shard.stop();
    const deadline = performance.now() + STOP_GRACE_MS;
    while (performance.now() < deadline && shards().some(({ sender }) => sender?.isBusy)) {
      await pause(ROOM_POLL_MS);
    }
    // A large digest could go on ending its rows for minutes. The next owner takes that up.
    for (const { sender, runner } of shards()) if (!runner) sender?.abandon();
  }

  private get store(): BacklogStore {
    if (!this.claimedStore) throw new Error('The partition has not been taken over.');
    return this.claimedStore;
  }

  private async takeOffer(offer: Offer): Promise<void> {
    const events = offer.events.filter(
      ({ event, position }) => !this.settledBefore.delete(deliveryKey(offer.drainId, position, event.id)),
    );
    if (events[0]) await this.shardOf(offer.drainId, events[0].event).takeOffer({ ...offer, events });
  }

  private shardOf(
    drainId: number,
    owner: { readonly tenant: string },
    inheritance?: Inheritance,
  ): DrainShard {
    let shard = this.shards.get(drainId);
    if (!shard) {
      const { store, assignment, context, handedOverUntil, isResident } = this;
      const formerPace = { tookOverAt: this.tookOverAt, storedStartAt: this.storedStarts.get(drainId) };
      shard = new DrainShard(
        owner.tenant,
        drainId,
        { store, assignment, context, handedOverUntil, isResident, formerPace },
        inheritance,
      );
      this.shards.set(drainId, shard);
      if (this.finishing) shard.stop();
    }
    this.awake.set(shard, 0);
    return shard;
  }

  private readonly handedOverUntil = (): number =>
    Math.min(Date.now(), this.assignment.isCaughtUp() ? Infinity : this.latestCreatedAt);

  private readonly isResident = ({ family, partitions }: Drain): boolean =>
    family === this.family && partitions.includes(this.assignment.partition);

  private followCatalog(changed: readonly number[]): void {
    for (const shard of changed.flatMap((drainId) => this.shards.get(drainId) ?? [])) {
      this.awake.set(shard, 0);
      shard.followCatalog();
    }
    const residents = [...this.context.catalog.drains.values()].filter(this.isResident);
    this.residentIds = residents.map(({ id }) => id);
    // A digest's intervals run whether or not events come.
    for (const drain of residents) if (drain.spec.policy.digest) this.shardOf(drain.id, drain);
  }

  private tick(): void {
    const now = Date.now();
    const monotonicNow = performance.now();
    if (!this.assignment.isHeld(monotonicNow)) return;
    if (this.clock.wasSetBack()) this.endWaits(now);
    for (const [shard, quietTicks] of this.awake) {
      if (shard.isSpent) {
        shard.discard();
        this.shards.delete(shard.drainId);
        this.awake.delete(shard);
      } else {
        shard.tick(now, monotonicNow);
        if (!shard.isQuiet) this.awake.set(shard, 0);
        else if (quietTicks < QUIET_TICKS) this.awake.set(shard, quietTicks + 1);
        else this.awake.delete(shard);
      }
    }
  }

  /** Not those of a digest, whose due times say which interval a row belongs to. */
  private endWaits(now: number): void {
    for (const { runner, backlog } of this.shards.values()) {
      runner?.gate.hasten();
      if (runner && backlog.count > 0) hasten(backlog, now).catch(this.assignment.fail);
    }
  }

  /** The residents that a wait would hold up, as far as two: one of those is not the one that is waited for. */
  private firstAbleToSend(): (DrainRunner | undefined)[] {
    const able: (DrainRunner | undefined)[] = [];
    for (const drainId of this.residentIds) {
      const runner = this.shards.get(drainId)?.runner;
      if (!runner?.isStuck) able.push(runner);
      if (able.length === 2) break;
    }
    return able;
  }

  /**
   * Waits for a lane only while that is worth it and costs other drains little; otherwise a full one is
   * parked. The byte budget is checked between blocks alone, as the block in hand counts against it.
   */
  private async makeRoom({ timestamp }: ConsumedRecord, betweenBlocks: boolean): Promise<void> {
    const { signal } = this.assignment;
    // The producer's clock may be ahead of ours.
    const writtenAt = Math.min(timestamp, Date.now());
    while (!this.finishing && !signal.aborted) {
      const overBudget = betweenBlocks && this.context.budget.full;
      if (overBudget) for (const { runner } of this.shards.values()) if (runner) this.crowded.add(runner);
      const able = this.crowded.size > 0 ? this.firstAbleToSend() : [];
      for (const runner of this.crowded) {
        const alone = able.every((one) => one === runner);
        const patienceMs = alone ? PATIENCE_ALONE_MS : PATIENCE_SHARED_MS;
        const patient = Date.now() < writtenAt + patienceMs && runner.isWorthWaitingFor(alone);
        if (patient && (overBudget || runner.isSupplied)) continue;
        if (overBudget || runner.laneIsFull) runner.lane.parkArrivedBy(Infinity, 'busy');
        this.crowded.delete(runner);
      }
      if (!overBudget && this.crowded.size === 0 && !this.store.congested) return;
      await pause(ROOM_POLL_MS, signal);
    }
  }
}
