import { onTestFinished } from 'vitest';
import {
  type ClusterOptions,
  KafkaCluster,
  PartitionReader,
  planTopics,
  type StoredRecord,
  type Subscription,
  SUBSCRIPTIONS,
  type Topic,
  TopicProducer,
} from '#kafka';
import { sharedStack } from './shared-stack.js';
import { silentLog } from './silent-log.js';
import { uniqueName } from './unique-name.js';
import { until } from './until.js';

/** Closes `resource` when the test ends, the last one first. */
export function closeAfterTest<T extends { close(): Promise<void> }>(resource: T): T {
  onTestFinished(() => resource.close());
  return resource;
}

/** Topics of this test's own on the shared Kafka. With `topicPrefix`, another connection to existing ones. */
export async function testCluster(options: Partial<ClusterOptions> = {}): Promise<KafkaCluster> {
  const defaults = {
    brokers: sharedStack().brokers,
    topicPrefix: `${uniqueName()}.`,
    partitions: 1,
    eventBytes: 1024 * 1024,
    maxUnreadBytes: 2 ** 30,
    acceptLostOffsets: false,
    sessionTimeoutMs: 10_000,
  };
  const signal = AbortSignal.timeout(30_000);
  const kafka = closeAfterTest(await KafkaCluster.connect({ ...defaults, ...options }, silentLog, signal));
  if (options.topicPrefix === undefined) {
    const topics = planTopics(1).map(({ topic }) => kafka.nameOf(topic));
    onTestFinished(() => withAdmin(kafka, (admin) => admin.deleteTopics({ topics })));
  }
  // A new topic has no leader for a moment. Stages try again, but a test that calls once would fail.
  for (const { topic } of planTopics(1)) await until('a leader', () => kafka.ping(topic).then(() => true));
  return kafka;
}

export async function withAdmin<T>(
  kafka: KafkaCluster,
  work: (admin: ReturnType<KafkaCluster['client']['admin']>) => Promise<T>,
): Promise<T> {
  const admin = kafka.client.admin();
  await admin.connect();
  try {
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Writes one batch, and gives the offset of its first record. */
export async function writeRecords(
  kafka: KafkaCluster,
  topic: Topic,
  records: readonly { readonly partition?: number; readonly key?: string; readonly value: Buffer | null }[],
): Promise<number> {
  const producer = new TopicProducer(kafka, topic);
  try {
    const outgoing = records.map((record) => ({ partition: 0, ...record }));
    return await producer.sendSurely(outgoing, AbortSignal.timeout(30_000));
  } finally {
    await producer.close();
  }
}

/** Those that trimming has left. */
export async function readRecords(kafka: KafkaCluster, topic: Topic, partition = 0): Promise<StoredRecord[]> {
  const reader = new PartitionReader(kafka, topic);
  const records: StoredRecord[] = [];
  const subscription = SUBSCRIPTIONS.find((one) => one.topic === topic);
  const progress = subscription ? await kafka.progress(subscription) : [];
  const low = progress.find((one) => one.partition === partition)?.low ?? 0;
  try {
    for (let page = await reader.read(partition, low); ; page = await reader.read(partition, page.next)) {
      records.push(...page.records);
      if (page.next >= page.end) return records;
    }
  } finally {
    await reader.close();
  }
}

/** Commits for partition 0. KafkaJS's own `setOffsets` does the same, but waits 5 s for a fetch. */
export async function commitOffset(
  kafka: KafkaCluster,
  subscription: Subscription,
  offset: number,
  metadata?: string,
): Promise<void> {
  const topic = kafka.nameOf(subscription.topic);
  const consumer = kafka.client.consumer({
    groupId: kafka.nameOf(subscription.group),
    maxWaitTimeInMs: 10,
    retry: { retries: 10 },
  });
  consumer.on('consumer.group_join', () => consumer.pause([{ topic }]));
  try {
    await consumer.connect();
    await consumer.subscribe({ topic });
    await consumer.run({ autoCommit: false, eachBatch: () => Promise.resolve() });
    await consumer.commitOffsets([{ topic, partition: 0, offset: String(offset), metadata }]);
  } finally {
    await consumer.disconnect();
  }
}
