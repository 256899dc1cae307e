import { expect, it, onTestFinished } from 'vitest';
import { deferred } from '#common';
import {
  asUsersAdmin,
  createPlainTopic,
  producePlain,
  sharedStack,
  silentLog,
  uniqueName,
  until,
  usersClient,
} from '#testing';
import { PlainConsumer } from './plain-consumer.js';
import { openPlainTopic } from './plain-topic.js';

const own = () => ({ brokers: sharedStack().brokers, topicPrefix: 'ours.', eventBytes: 2 ** 20 });
const values = (...texts: string[]) => texts.map((value) => ({ value }));

async function consume(topic: string, { group = uniqueName(), start = 'earliest', ...changes } = {}) {
  const seen = { values: [] as string[], missed: [] as number[][], failures: [] as unknown[] };
  const sink = {
    gather(_partition, record) {
      while (record.next())
        seen.values.push(
          record.bytes.toString('utf8', record.valueStart, record.valueStart + record.valueLength),
        );
      return true;
    },
    send: async () => undefined,
    settle: async () => undefined,
    missed: (...range: number[]) => seen.missed.push(range),
    unreadable: (...details: unknown[]) => seen.failures.push(details),
    ...changes,
  };
  const opened = await openPlainTopic({ topic, own: own(), access: undefined, log: silentLog });
  const options = {
    group,
    start,
    sessionTimeoutMs: 20_000,
    log: silentLog,
    fail: (error) => seen.failures.push(error),
  };
  const consumer = new PlainConsumer(opened, sink, options);
  onTestFinished(() => consumer.stop());
  await consumer.start(AbortSignal.timeout(30_000));
  const committed = () =>
    asUsersAdmin(async (admin) => {
      const [answer] = await admin.fetchOffsets({ groupId: group, topics: [topic] });
      return answer!.partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
    });
  return { seen, consumer, group, committed };
}

it('reads only committed transactions, and commits past their markers', async () => {
  const topic = await createPlainTopic();
  const producer = usersClient().producer({ transactionalId: uniqueName(), maxInFlightRequests: 1 });
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  const aborted = await producer.transaction();
  // KafkaJS's own reader takes this key for the end of the transaction.
  await aborted.send({ topic, messages: [{ key: Buffer.alloc(4), value: 'no' }, { value: 'never' }] });
  await producePlain(topic, values('between'));
  await aborted.abort();
  const kept = await producer.transaction();
  await kept.send({ topic, messages: values('yes') });
  await kept.commit();

  const { seen, committed } = await consume(topic);
  await until('no lag is left', async () => (await committed()) === 6);
  expect(seen).toMatchObject({ values: ['between', 'yes'], failures: [] });
});

it('commits nothing until the sink has sent it and settled', async () => {
  const topic = await createPlainTopic();
  await producePlain(topic, values('a', 'b'));
  const [sent, settled, settling] = [deferred(), deferred(), deferred()];
  onTestFinished(() => sent.resolve());
  let [isSent, isSettledOnce] = [false, false];
  const settle = async () => {
    isSettledOnce = true;
    if (!isSent) return;
    settling.resolve();
    await settled.promise;
  };
  const { seen, committed } = await consume(topic, { send: () => sent.promise, settle });
  await until('both are read', () => seen.values.length === 2);
  await until('a round of commits', () => isSettledOnce);
  expect(await committed()).toBe(0);
  isSent = true;
  sent.resolve();
  await settling.promise;
  expect(await committed()).toBe(0);
  settled.resolve();
  await until('the commit', async () => (await committed()) === 2);
});

it('starts a new group at the end with latest, and reports what Kafka deleted while it was away', async () => {
  const topic = await createPlainTopic();
  await producePlain(topic, values('old'));
  const first = await consume(topic, { start: 'latest' });
  await producePlain(topic, values('new'));
  await until('the new record to be committed', async () => (await first.committed()) === 2);
  await first.consumer.stop();
  expect(first.seen.values).toEqual(['new']);

  await producePlain(topic, values('deleted', 'kept'));
  await asUsersAdmin(async (admin) => {
    // KafkaJS deletes only from a topic whose leaders it has already looked up.
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '3' }] });
  });
  const { seen } = await consume(topic, { start: 'latest', group: first.group });
  await until('the rest', () => seen.values.length > 0);
  expect(seen).toMatchObject({ values: ['kept'], missed: [[0, 2, 3]] });
});

it('shares partitions within a group, and takes them back', async () => {
  const topic = await createPlainTopic(2);
  const toBoth = (value: string) =>
    producePlain(
      topic,
      [0, 1].map((partition) => ({ partition, value })),
    );
  const first = await consume(topic);
  const second = await consume(topic, { group: first.group });
  await toBoth('shared');
  await until('both have committed', async () => (await first.committed()) === 2);
  await second.consumer.stop();
  await toBoth('alone');
  await until('the first has read the rest', async () => (await first.committed()) === 4);
  expect(first.seen).toMatchObject({ values: ['shared', 'alone', 'alone'], failures: [] });
  expect(second.seen).toMatchObject({ values: ['shared'], failures: [] });
});

it("refuses Outfall's own topic under another name for its broker", async () => {
  const access = { brokers: sharedStack().brokers.map((broker) => broker.replace(/^.*:/, 'localhost:')) };
  await expect(openPlainTopic({ topic: 'ours.events', own: own(), access, log: silentLog })).rejects.toThrow(
    "the topic ours.events is one of Outfall's own",
  );
});
