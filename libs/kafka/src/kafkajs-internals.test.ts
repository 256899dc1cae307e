import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { fetchWaitAfter } from './fetch-wait.js';
import { changingFetchWait } from './kafkajs-internals.js';

const load = createRequire(import.meta.url);

it('arms the timer of a request queue only while a request waits', () => {
  const RequestQueue = load('kafkajs/src/network/requestQueue/index.js');
  const queue = new RequestQueue({ logger: { debug: () => undefined } });
  queue.checkPendingRequests();
  expect(queue.throttleCheckTimeoutId).toBeNull();

  queue.pending.push({});
  queue.scheduleCheckPendingRequests();
  expect(queue.throttleCheckTimeoutId).not.toBeNull();
  queue.destroy();
});

it('makes a fetch out of range final, where KafkaJS would jump', async () => {
  const { prototype } = load('kafkajs/src/consumer/consumerGroup.js');
  const { KafkaJSOffsetOutOfRange } = load('kafkajs/src/errors.js');
  const error = new KafkaJSOffsetOutOfRange(new Error('out of range'), { topic: 'events', partition: 0 });
  await expect(prototype.recoverFromFetch(error)).rejects.toBe(error);
  expect(error.retriable).toBe(false);
});

it('lets the fetches of a consumer wait longer once it is idle', () => {
  const ConsumerGroup = load('kafkajs/src/consumer/consumerGroup.js');
  const groupWith = (maxWaitTimeInMs) =>
    new ConsumerGroup({ maxWaitTimeInMs, retry: {}, logger: { namespace: () => undefined } });
  let quietMs = 0;
  const [fixed, changing] = [groupWith(7), groupWith(changingFetchWait(() => fetchWaitAfter(quietMs)))];
  expect([fixed.maxWaitTime, changing.maxWaitTime]).toEqual([7, 200]);
  quietMs = 30_000;
  expect([fixed.maxWaitTime, changing.maxWaitTime]).toEqual([7, 1000]);
});
