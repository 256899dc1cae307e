/**
 * Everything that reaches past KafkaJS's public API. The version is pinned, and the tests of this lib
 * fail if one of these stops holding.
 */
import { createRequire } from 'node:module';
import type { Broker, Cluster, Kafka } from 'kafkajs';
import './kafkajs-connections.js';

const load = createRequire(import.meta.url);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface ConsumerGroup {
  recoverFromOffsetOutOfRange: (error: Error) => Promise<void>;
}

function prototypeOf(path: string): unknown {
  return (load(`kafkajs/src/${path}`) as { prototype: unknown }).prototype;
}

// Left alone, each connection re-arms this timer every millisecond, even with nothing to send.
const requestQueue = prototypeOf('network/requestQueue/index.js') as RequestQueue;
const { scheduleCheckPendingRequests } = requestQueue;
requestQueue.scheduleCheckPendingRequests = function (): void {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
};

// Left alone, a consumer overwrites its committed offset and jumps, which hides that records were lost.
const consumerGroup = prototypeOf('consumer/consumerGroup.js') as ConsumerGroup;
consumerGroup.recoverFromOffsetOutOfRange = (error) =>
  Promise.reject(Object.assign(error, { retriable: false }));

/** Makes `Date.now() - object[field]` the time that has really passed since the field was set. */
function followClockJumps(prototype: unknown, field: string): void {
  const setAt = Symbol(field);
  type Holder = Record<symbol, number | null | undefined>;
  Object.defineProperty(prototype, field, {
    get(this: Holder): number | null {
      const at = this[setAt];
      return typeof at === 'number' ? Date.now() - Math.round(performance.now() - at) : null;
    },
    set(this: Holder, value: number | null) {
      this[setAt] = value === null ? null : performance.now();
    },
  });
}

// Left alone, a clock that is set back stops heartbeats and request timeouts for as long as it jumped.
followClockJumps(consumerGroup, 'lastRequest');
followClockJumps(prototypeOf('network/requestQueue/socketRequest.js'), 'sentAt');

type FetchWait = number | (() => number);
const FETCH_WAIT = Symbol('maxWaitTime');
Object.defineProperty(consumerGroup, 'maxWaitTime', {
  get(this: { [FETCH_WAIT]: FetchWait }): number {
    const wait = this[FETCH_WAIT];
    return typeof wait === 'number' ? wait : wait();
  },
  set(this: { [FETCH_WAIT]: FetchWait }, wait: FetchWait) {
    this[FETCH_WAIT] = wait;
  },
});

/** A value for a consumer's `maxWaitTimeInMs` that is asked for anew at each fetch. */
export function changingFetchWait(waitMs: () => number): number {
  return waitMs as unknown as number;
}

/** A bare connection to the brokers: it produces with less overhead, and fetches without joining a group. */
export function createBareCluster(client: Kafka): Cluster {
  const key = Object.getOwnPropertySymbols(client).find(
    (symbol) => symbol.description === 'private:Kafka:createCluster',
  );
  if (key === undefined) throw new Error('This version of KafkaJS has no createCluster.');
  const create = Reflect.get(client, key) as (options: object) => Cluster;
  return create({ allowAutoTopicCreation: false, metadataMaxAge: 300_000 });
}

interface Protocol {
  readonly request: unknown;
  readonly requestTimeout: number | undefined;
  readonly response: {
    readonly decode: (payload: Buffer) => unknown;
    readonly parse: (decoded: unknown) => unknown;
  };
}

/** KafkaJS would throw the first partition's error and drop the others' answers, so nothing is checked here. */
async function exchange(
  broker: Broker,
  request: unknown,
  decode: (payload: Buffer) => unknown,
  requestTimeout?: number,
): Promise<unknown> {
  const { connectionPool } = broker as unknown as {
    connectionPool: { send(protocol: Protocol): Promise<unknown> };
  };
  return connectionPool.send({ request, requestTimeout, response: { decode, parse: (decoded) => decoded } });
}

type RequestBuilder = (fields: object) => unknown;

// These versions are the first that carry zstd. Brokers from 2.1 on speak them.
const fetchRequest = load('kafkajs/src/protocol/requests/fetch/v10/request.js') as RequestBuilder;
const produceRequest = load('kafkajs/src/protocol/requests/produce/v7/request.js') as RequestBuilder;
const produceResponse = load('kafkajs/src/protocol/requests/produce/v7/response.js') as Protocol['response'];

/** A fetch of committed records, whose answer (version 10) is left to `decode`. */
export async function fetchUndecoded<T>(
  broker: Broker,
  fields: Parameters<Broker['fetch']>[0],
  decode: (payload: Buffer) => T,
): Promise<T> {
  return (await exchange(broker, fetchRequest({ replicaId: -1, ...fields }), decode)) as T;
}

export interface ProducedPartition {
  readonly partition: number;
  readonly errorCode: number;
}

/** Writes to one topic, and gives the outcome for each partition. */
export async function produceUnchecked(
  broker: Broker,
  fields: Parameters<Broker['produce']>[0],
): Promise<ProducedPartition[]> {
  const answer = await exchange(broker, produceRequest(fields), produceResponse.decode, fields.timeout);
  return (answer as { topics: { partitions: ProducedPartition[] }[] }).topics[0]?.partitions ?? [];
}

export const { createErrorFromCode } = load('kafkajs/src/protocol/error.js') as {
  readonly createErrorFromCode: (code: number) => Error & { readonly type: string };
};
