import { DAY_MS } from '#common';
import { Database } from '#database';
import { type BlockEntry, encodeReceipt, EventRecord } from '#event';
import {
  bytesOnDisk,
  insertEventRows,
  insertFactRows,
  lookUp,
  packEvents,
  packFacts,
  preparePartitions,
  settlePeriod,
  storedPeriods,
  summariseFacts,
} from '#history';
import { encodeTelemetry, type Fact } from '#telemetry';
import type { Bench, Measurement, Reading } from '../measurement.js';
import { warningsTo } from '../servers.js';
import { summarise } from '../statistics.js';
import { gameEvents } from '../traffic/samples.js';

const [FEW, MANY] = [100_000, 10_000_000];
/** Both histories cover the default retention, so a lookup asks as many partitions in each. */
const DAYS = 30;
/** What history gathers for one write under load. */
const EVENTS_IN_WRITE = 5000;
const EVENTS_IN_BATCH = 500;
const WRITERS = 3;
const STORIES = 100;
const WARM_UP_STORIES = 20;
/** A prime, so that the stories come from all over the history. */
const STRIDE = 7_368_787;
const TENANT = 'default';
const NOTE = encodeReceipt({ via: 'http', address: '127.0.0.1' });
const META = Buffer.from('{}');

interface History {
  readonly database: Database;
  readonly events: number;
}

const eventIdOf = (id: number): string => `order-${id}`;

function eventMaker(): (id: number, createdAt: number) => BlockEntry {
  const samples = gameEvents().map((sample) => ({
    ...sample,
    data: Buffer.from(JSON.stringify(sample.data)),
  }));
  return (id, createdAt) => {
    const sample = samples[id % samples.length] as (typeof samples)[number];
    const event = EventRecord.from({
      id,
      createdAt,
      tenant: TENANT,
      sourceId: 1,
      sourceName: 'bench',
      eventType: sample.event_type,
      eventId: eventIdOf(id),
      eventIdGenerated: false,
      entityId: sample.entity_id,
      meta: META,
      data: sample.data,
    });
    return { event, note: NOTE };
  };
}

/** Every event is routed to one drain, and delivered in a batch. */
function factsOf(all: readonly number[], at: number): Fact[] {
  const facts: Fact[] = [];
  for (let start = 0; start < all.length; start += EVENTS_IN_BATCH) {
    const about = { at, ids: all.slice(start, start + EVENTS_IN_BATCH), drain: 1 };
    facts.push({ kind: 'routed', ...about, revision: 1 });
    facts.push({
      kind: 'attempt',
      ...about,
      attempt: 1,
      result: 'delivered',
      ms: 5,
      target: 'http://127.0.0.1',
      status: 200,
    });
  }
  return facts;
}

/** Through history's own row writers, with no Kafka before them. */
async function fill({ database, events }: History, signal: AbortSignal): Promise<void> {
  const makeEvent = eventMaker();
  const perDay = Math.ceil(events / DAYS);
  const now = Date.now();
  const days = Array.from({ length: DAYS }, (_, day) => day).values();
  const writeDays = async (): Promise<void> => {
    for (const day of days) {
      const at = now - (DAYS - 1 - day) * DAY_MS;
      const end = Math.min((day + 1) * perDay, events);
      await preparePartitions(database, at);
      for (let done = day * perDay; done < end; done += EVENTS_IN_WRITE) {
        signal.throwIfAborted();
        const ids = Array.from(
          { length: Math.min(EVENTS_IN_WRITE, end - done) },
          (_, index) => done + index + 1,
        );
        const records = encodeTelemetry({ tenant: TENANT, facts: factsOf(ids, at) });
        await insertEventRows(database, at, await packEvents([ids.map((id) => makeEvent(id, at))]));
        await insertFactRows(database, at, await packFacts(records.map(summariseFacts)));
      }
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, writeDays));
  // As upkeep leaves it: only today's index has a pending list.
  for (const period of await storedPeriods(database, 'detail'))
    if (period.end <= now) await settlePeriod(database, period);
}

/** Asks by `id` and by `event_id` in turn, and gives the milliseconds. */
async function timeStory({ database, events }: History, story: number): Promise<number> {
  const id = 1 + ((story * STRIDE) % events);
  const startedAt = performance.now();
  const { heads, facts } = await lookUp(database, TENANT, story % 2 === 0 ? String(id) : eventIdOf(id), 20);
  const ms = performance.now() - startedAt;
  if (heads.length !== 1 || heads[0]?.event.id !== id || !facts.some(({ kind }) => kind === 'attempt'))
    throw new Error(`The story of event ${id} among ${events} is wrong.`);
  return ms;
}

async function withHistory<T>(
  bench: Bench,
  size: number,
  work: (history: History) => Promise<T>,
): Promise<T> {
  const { databaseUrl: url, schema } = await bench.newSpace();
  const database = await Database.connect({ url, schema }, warningsTo(console.error), bench.signal);
  return work({ database, events: Math.ceil(size * bench.scale) }).finally(() => database.close());
}

async function timeStories(few: History, many: History, round: number): Promise<Reading[]> {
  const stories = WARM_UP_STORIES + STORIES;
  const [amongFew, amongMany]: [number[], number[]] = [[], []];
  // Each round asks for other events, which no earlier round has brought into a cache.
  for (let story = (round - 1) * stories; story < round * stories; story++) {
    amongFew.push(await timeStory(few, story));
    amongMany.push(await timeStory(many, story));
  }
  const medianOf = (times: number[]): number => summarise(times.slice(WARM_UP_STORIES)).median;
  const [fewMs, manyMs] = [medianOf(amongFew), medianOf(amongMany)];
  const among = ({ events }: History): string => `ms for a story among ${events.toLocaleString('en-US')}`;
  return [
    { figure: among(few), value: fewMs, decimals: 1 },
    { figure: among(many), value: manyMs, decimals: 1 },
    { figure: 'ratio', value: manyMs / fewMs, decimals: 2, atMost: 3 },
  ];
}

async function compare(few: History, many: History, bench: Bench): Promise<Reading[]> {
  await fill(few, bench.signal);
  const startedAt = performance.now();
  await fill(many, bench.signal);
  const loadSeconds = (performance.now() - startedAt) / 1000;
  const [detail, payloads] = [
    await bytesOnDisk(many.database, 'detail'),
    await bytesOnDisk(many.database, 'payloads'),
  ];
  return [
    ...(await bench.eachRound((round) => timeStories(few, many, round))),
    { figure: 'seconds to load the larger', value: loadSeconds, decimals: 1, atMost: 120 },
    { figure: 'bytes on disk for each event', value: (detail + payloads) / many.events, decimals: 1 },
    { figure: 'of which payload', value: payloads / many.events, decimals: 1 },
  ];
}

/** How the time to find one event's story grows with history, and what an event costs on disk. */
export const HISTORY_SIZE: Measurement = {
  name: 'history size',
  measure: (bench) =>
    withHistory(bench, FEW, (few) => withHistory(bench, MANY, (many) => compare(few, many, bench))),
};
