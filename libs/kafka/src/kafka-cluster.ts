import type { Admin, Kafka } from 'kafkajs';
import { connectPatiently, type Log, messageOf } from '#common';
import type { KafkaSettings } from '#config';
import { createClient, Reconnecting } from './client.js';
import { countPartitions, ensureTopics } from './ensure-topics.js';
import { Handover } from './handover.js';
import type { Subscription, Topic } from './topics.js';

export interface ClusterOptions extends KafkaSettings {
  readonly brokers: readonly string[];
  readonly eventBytes: number;
  /** How long a killed consumer keeps its partitions. Brokers refuse less than 6 s unless told otherwise. */
  readonly sessionTimeoutMs: number;
}

export interface PartitionProgress {
  readonly partition: number;
  /** The oldest offset that Kafka still has. */
  readonly low: number;
  /** The offset of the next record to be written. */
  readonly high: number;
  /** Unset until the group first commits. */
  readonly committed: number | undefined;
  /** Of the record before `committed`, where the commit has it. */
  readonly mark?: number;
}

/** Outfall's own topics on one Kafka cluster. Producers and consumers are made from it. */
export class KafkaCluster {
  readonly handover = new Handover();

  private constructor(
    readonly options: ClusterOptions,
    readonly client: Kafka,
    private readonly admin: Reconnecting<Admin>,
    /** Of each partitioned topic, as last counted. */
    public partitions: number,
    readonly log: Log,
  ) {}

  static async connect(options: ClusterOptions, log: Log, signal: AbortSignal): Promise<KafkaCluster> {
    const client = createClient(options, log);
    const admin = new Reconnecting(() => client.admin());
    const partitions = await connectPatiently(
      () => admin.use((connected) => ensureTopics(connected, options, options.eventBytes, log)),
      {
        what: `Kafka at ${options.brokers.join(', ')}`,
        isFinal: (error) => /SASL|authoriz|certificate/i.test(messageOf(error)),
        log,
        signal,
      },
    );
    return new KafkaCluster(options, client, admin, partitions, log);
  }

  /** The full name of a topic or consumer group. */
  nameOf(name: string): string {
    return this.options.topicPrefix + name;
  }

  /** Another process may have added partitions. */
  async recountPartitions(): Promise<void> {
    const count = await this.admin.use((admin) => countPartitions(admin, this.options.topicPrefix));
    this.partitions = Math.max(this.partitions, count);
  }

  async progress({ group, topic }: Subscription): Promise<PartitionProgress[]> {
    return this.admin.use(async (admin) => {
      const name = this.nameOf(topic);
      // In this order, so that a commit made meanwhile cannot seem to lie past the end.
      const [commits] = await admin.fetchOffsets({ groupId: this.nameOf(group), topics: [name] });
      const ends = await admin.fetchTopicOffsets(name);
      return ends.map(({ partition, low, high }) => {
        const commit = commits?.partitions.find((one) => one.partition === partition);
        const committed = Number(commit?.offset ?? -1);
        return {
          partition,
          low: Number(low),
          high: Number(high),
          committed: committed < 0 ? undefined : committed,
          mark: /^\d+$/.test(commit?.metadata ?? '') ? Number(commit?.metadata) : undefined,
        };
      });
    });
  }

  /** The offset of the next record to be written. */
  async endOf(topic: Topic, partition: number): Promise<number> {
    const ends = await this.admin.use((admin) => admin.fetchTopicOffsets(this.nameOf(topic)));
    const end = ends.find((one) => one.partition === partition);
    if (!end) throw new Error(`${this.nameOf(topic)} has no partition ${partition}.`);
    return Number(end.high);
  }

  /** Resolves if the leader of each of the topic's partitions answers. */
  async ping(topic: Topic): Promise<void> {
    await this.admin.use((admin) => admin.fetchTopicOffsets(this.nameOf(topic)));
  }

  /** Deletes the records before each partition's offset. */
  async deleteBefore(topic: Topic, offsets: ReadonlyMap<number, number>): Promise<void> {
    const partitions = [...offsets].map(([partition, offset]) => ({ partition, offset: String(offset) }));
    await this.admin.use(async (admin) => {
      // KafkaJS would take the leaders from whatever metadata it last saw, which may lack the topic.
      await admin.fetchTopicOffsets(this.nameOf(topic));
      await admin.deleteTopicRecords({ topic: this.nameOf(topic), partitions });
    });
  }

  async close(): Promise<void> {
    await this.admin.close();
  }
}

/** How many blocks the group has yet to commit. */
export function lagOf({ low, high, committed }: PartitionProgress): number {
  return Math.max(0, high - (committed ?? low));
}
