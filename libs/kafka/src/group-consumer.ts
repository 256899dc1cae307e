import type { Consumer, ConsumerGroupJoinEvent } from 'kafkajs';
import {
  type Deferred,
  deferred,
  finishesWithin,
  type Log,
  Loop,
  messageOf,
  pause,
  warnNowAndThen,
} from '#common';
import { disconnect, QUICK_RETRY } from './client.js';
import { fetchWaitAfter } from './fetch-wait.js';
import { GroupLease } from './group-lease.js';
import type { KafkaCluster, PartitionProgress } from './kafka-cluster.js';
import { changingFetchWait } from './kafkajs-internals.js';
import type { Assignment, PartitionHandler } from './partition-handler.js';
import { PartitionReader } from './partition-reader.js';
import { LostOffsetsError, PartitionSession } from './partition-session.js';
import { stickyAssigner } from './sticky-assigner.js';
import { SEND_BYTES, type Subscription } from './topics.js';

const HEARTBEAT_MS = 1000;
/** Partitions that were added are noticed this soon. */
const METADATA_MS = 5000;
const SILENT_MS = 5000;
/** A consumer that has been silent this long is replaced, whatever KafkaJS thinks it is doing. */
const WEDGED_MS = 45_000;

export interface ConsumerOptions extends Subscription {
  /** Nobody waits for this stage, so it fetches seldom and much. */
  readonly unhurried?: boolean;
}

/**
 * Consumes a work topic in a consumer group, with one handler for each owned partition.
 * Any failure ends the KafkaJS consumer and starts a new one, so a stage is never alive but idle.
 * The exception is a partition whose end Kafka has lost, which waits for the operator.
 */
export class GroupConsumer {
  private readonly topic: string;
  private readonly log: Log;
  private readonly reader: PartitionReader;
  private readonly sessions = new Map<number, PartitionSession>();
  private readonly stopping = new AbortController();
  private readonly supervising: Promise<void>;
  private ended: Deferred = deferred();
  private memberId: string | undefined;
  private heardAt = performance.now();
  /** When a record last came, or a partition was last paused or resumed. */
  private activeAt = performance.now();
  private lastFailure: string | undefined;

  constructor(
    private readonly kafka: KafkaCluster,
    readonly options: ConsumerOptions,
    private readonly open: (assignment: Assignment) => Promise<PartitionHandler>,
  ) {
    this.topic = kafka.nameOf(options.topic);
    this.log = kafka.log.child({ stage: options.group });
    this.reader = new PartitionReader(kafka, options.topic);
    this.supervising = this.supervise();
  }

  get partitions(): number[] {
    return [...this.sessions.keys()].sort((a, b) => a - b);
  }

  /** Why the stage is not consuming, if it is not. */
  problem(now = performance.now()): string | undefined {
    if (this.memberId === undefined) return this.lastFailure ?? 'is joining its consumer group';
    if (now - this.heardAt > SILENT_MS) return 'has not heard from Kafka';
    for (const session of this.sessions.values()) {
      const problem = session.problem(now);
      if (problem) return problem;
    }
    return undefined;
  }

  /** Finishes and commits what it can by `deadline`; the rest is read again by the next owner. */
  async finish(deadline: number): Promise<void> {
    const finished = Promise.all([...this.sessions.values()].map((session) => session.finish()));
    if (!(await finishesWithin(Math.max(500, deadline - Date.now()), finished))) {
      this.log.warn({}, 'Stopped before the last commit; some events may be delivered twice.');
    }
    this.stopping.abort();
    this.ended.resolve();
  }

  /** Finishes, and waits until the group has been left. */
  async stop(deadline: number): Promise<void> {
    if (!this.stopping.signal.aborted) await this.finish(deadline);
    await this.supervising;
    await this.reader.close();
  }

  private async supervise(): Promise<void> {
    const { signal } = this.stopping;
    const warn = warnNowAndThen(this.log, `The ${this.options.group} stage is not consuming`);
    for (let failures = 1; !signal.aborted; failures++) {
      const startedAt = performance.now();
      try {
        await this.consume();
      } catch (error) {
        if (performance.now() - startedAt > SILENT_MS * 2) failures = 1;
        this.lastFailure = `failed: ${messageOf(error)}`;
        const isFinal = error instanceof LostOffsetsError && error.isEndLost;
        do {
          warn(error);
          await pause(isFinal ? SILENT_MS : Math.min(50 * 2 ** failures, 2000), signal);
        } while (isFinal && !this.stopping.signal.aborted);
      }
    }
  }

  /** One KafkaJS consumer's life. It resolves on `stop`, and rejects on the first failure. */
  private async consume(): Promise<void> {
    const ended = (this.ended = deferred());
    const lease = new GroupLease(this.kafka.options.sessionTimeoutMs, HEARTBEAT_MS);
    const consumer = this.createConsumer(lease);
    this.heardAt = performance.now();
    const listeners = [
      this.kafka.handover.subscribe(this.options.topic, (partition, record) => {
        this.activeAt = performance.now();
        this.sessions.get(partition)?.receiveHandedOver(record);
      }),
      consumer.on('consumer.group_join', (event) => this.onJoin(consumer, lease, event, ended.reject)),
      consumer.on('consumer.heartbeat', () => lease.noteHeartbeat((this.heardAt = performance.now()))),
      consumer.on('consumer.crash', ({ payload }) => ended.reject(payload.error)),
    ];
    const watchdog = new Loop(HEARTBEAT_MS, () => this.watch(performance.now()), ended.reject);
    const joining = this.join(consumer, () => this.ended === ended).catch(ended.reject);
    try {
      await ended.promise;
    } finally {
      for (const remove of listeners) remove();
      this.memberId = undefined;
      for (const session of this.sessions.values()) session.abandon();
      this.sessions.clear();
      await watchdog.stop();
      // A consumer that is disconnected while it joins carries on afterwards.
      await disconnect({ disconnect: () => joining.then(() => consumer.disconnect()) }, 2000);
    }
  }

  private watch(now: number): void {
    if (now - this.heardAt > WEDGED_MS) throw new Error('Kafka has stopped answering.');
    for (const [partition, session] of this.sessions)
      this.sessions.set(partition, session.replacedIfStuck(now));
  }

  private createConsumer(lease: GroupLease): Consumer {
    const { group, unhurried } = this.options;
    const beforeJoin = (): number[] => {
      const now = performance.now();
      lease.noteJoining(now);
      return lease.hasRunOut(now) ? [] : this.partitions;
    };
    return this.kafka.client.consumer({
      groupId: this.kafka.nameOf(group),
      partitionAssigners: [stickyAssigner(this.topic, beforeJoin)],
      metadataMaxAge: METADATA_MS,
      allowAutoTopicCreation: false,
      sessionTimeout: this.kafka.options.sessionTimeoutMs,
      rebalanceTimeout: 15_000,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: changingFetchWait(() => fetchWaitAfter(performance.now() - this.activeAt)),
      minBytes: unhurried ? SEND_BYTES / 2 : 1,
      // Kafka always returns the first batch whole, so these do not limit the size of an event.
      maxBytesPerPartition: SEND_BYTES,
      maxBytes: 4 * SEND_BYTES,
      retry: { ...QUICK_RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
  }

  private async join(consumer: Consumer, isCurrent: () => boolean): Promise<void> {
    await consumer.connect();
    await consumer.subscribe({ topic: this.topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      eachBatchAutoResolve: false,
      eachBatch: (payload) => {
        this.activeAt = performance.now();
        if (isCurrent()) this.sessions.get(payload.batch.partition)?.receiveFetched(payload.batch);
        // This moves only where KafkaJS fetches next. Commits are the sessions' own.
        payload.resolveOffset(payload.batch.lastOffset());
        return Promise.resolve();
      },
    });
  }

  private onJoin(
    consumer: Consumer,
    lease: GroupLease,
    { payload }: ConsumerGroupJoinEvent,
    fail: (error: unknown) => void,
  ): void {
    const assigned = payload.memberAssignment[this.topic] ?? [];
    // A new member id means that the group had given up on us, and others have owned our partitions.
    const wasEvicted = payload.memberId !== this.memberId;
    const isUnbroken = lease.noteJoined(performance.now()) && !wasEvicted;
    if (!isUnbroken && this.sessions.size > 0)
      this.log.warn(
        {},
        'The stage was out of touch with its group for too long, and repeats what came after its last commit.',
      );
    for (const [partition, session] of this.sessions) {
      if (assigned.includes(partition) && isUnbroken) continue;
      session.abandon();
      this.sessions.delete(partition);
    }
    this.memberId = payload.memberId;
    this.heardAt = performance.now();

    let progress: Promise<PartitionProgress[]> | undefined;
    // The sessions of one join share one look at the offsets; a later question gets a new one.
    const progressOf = async (partition: number): Promise<PartitionProgress> => {
      progress ??= this.kafka.progress(this.options).finally(() => (progress = undefined));
      const found = (await progress).find((one) => one.partition === partition);
      if (!found) throw new Error(`${this.topic} has no partition ${partition}.`);
      return found;
    };
    const { topic } = this;
    for (const partition of assigned.filter((one) => !this.sessions.has(one))) {
      const target = [{ topic, partitions: [partition] }];
      const session = new PartitionSession(partition, {
        log: this.log.child({ partition }),
        acceptLostOffsets: this.kafka.options.acceptLostOffsets,
        open: this.open,
        progress: () => progressOf(partition),
        valueAt: (offset) => this.reader.valueAt(partition, offset),
        isHeld: (now) => lease.isHeld(now),
        fetching: {
          pause: () => {
            this.activeAt = performance.now();
            consumer.pause(target);
          },
          resumeAt: (offset) => {
            this.activeAt = performance.now();
            consumer.seek({ topic, partition, offset: String(offset) });
            consumer.resume(target);
          },
        },
        commit: (offset, mark) =>
          consumer.commitOffsets([{ topic, partition, offset: String(offset), metadata: mark?.toString() }]),
        fail,
      });
      this.sessions.set(partition, session);
    }
  }
}
