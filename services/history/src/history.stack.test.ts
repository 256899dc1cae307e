import { randomBytes } from 'node:crypto';
import { Registry } from 'prom-client';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { DAY_MS, deferred, HOUR_MS, MINUTE_MS } from '#common';
import { Database } from '#database';
import { encodeBlock, encodeReceipt, type EventFields, EventRecord } from '#event';
import {
  bytesOnDisk,
  FormerOwnerError,
  KEEP_ALL,
  lookUp,
  percentile,
  preparePartitions,
  rollupSeries,
  rollupTotals,
  scanEvents,
  storedPeriods,
  unpackEvents,
} from '#history';
import { encodeTelemetry, type Fact } from '#telemetry';
import { sharedStack, silentLog, uniqueName, until } from '#testing';
import { HistoryMetrics } from './history-metrics.js';
import { GATHER_BYTES, Recorder } from './recorder.js';
import { EVENTS, FACTS, MERGED_EVENTS } from './streams.js';
import { Upkeep } from './upkeep.js';

const NOW = Date.parse('2026-06-10T12:00:00Z');
let database: Database;
let metrics: HistoryMetrics;
let test: AbortController;
let schema: string;

beforeEach(async () => {
  test = new AbortController();
  schema = uniqueName();
  database = await Database.connect({ url: sharedStack().databaseUrl, schema }, silentLog, test.signal);
  metrics = new HistoryMetrics(new Registry());
});

afterEach(async () => {
  test.abort();
  await database.query(`DROP SCHEMA ${schema} CASCADE`);
  await database.close();
});

const event = (id: number, fields: Partial<EventFields> = {}) =>
  EventRecord.from({
    id,
    createdAt: NOW,
    tenant: 'default',
    sourceId: 1,
    sourceName: 'in',
    eventType: 'hit',
    eventId: `e${id}`,
    eventIdGenerated: false,
    entityId: null,
    meta: Buffer.from('{}'),
    data: Buffer.from('{"n":1.0}'),
    ...fields,
  });

function block(offset: number, ...events: EventRecord[]) {
  const entries = events.map((event) => ({ event, note: encodeReceipt({ via: 'http' }) }));
  return {
    offset,
    timestamp: NOW,
    value: encodeBlock({ producer: 1, sequence: offset, catalogOffset: 0, entries }),
  };
}

async function own(
  stream: object = EVENTS,
  { now = NOW, partition = 0, through = database, retention = KEEP_ALL, clock = () => now } = {},
) {
  const assignment = {
    partition,
    signal: test.signal,
    log: silentLog,
    fail: () => {},
    isCaughtUp: () => true,
  };
  const recorder = new Recorder(stream as typeof EVENTS, assignment, {
    database: through,
    metrics,
    retention,
    now: clock,
  });
  const from = await recorder.start(0);
  const store = async (...records) => {
    for (const record of records) await recorder.handle(record);
    return recorder.checkpoint(records.at(-1).offset + 1);
  };
  return { recorder, from, store };
}

const storedCount = async () =>
  (await database.query<{ sum: number }>('SELECT coalesce(sum(count), 0) AS sum FROM history_events'))[0]!
    .sum;
const idsOf = async (text: string, tenant = 'default') =>
  (await lookUp(database, tenant, text, 20)).heads.map(({ event }) => event.id);
const failures = async () => (await metrics.writeFailures.get()).values[0]?.value ?? 0;

describe('storing', () => {
  it('keeps the payload, and starts the next owner after it although Kafka has no commit', async () => {
    const first = await own();
    expect(await first.store(block(0, event(1)), block(1, event(2)))).toBe(2);
    expect((await own()).from).toBe(2);
    const rows = await database.query(
      'SELECT * FROM history_events JOIN history_payloads USING (stored_at, block)',
    );
    expect(rows).toHaveLength(1);
    expect((await unpackEvents(rows[0]!)).map(({ event }) => event.bytes)).toEqual([
      event(1).bytes,
      event(2).bytes,
    ]);
  });

  it('refuses a former owner, so that a block which both have read counts once', async () => {
    const former = await own();
    const owner = await own();
    await expect(former.store(block(0, event(1)))).rejects.toThrow(FormerOwnerError);
    await owner.store(block(0, event(1)));
    expect(await storedCount()).toBe(1);
  });

  it('stores once when the answer to its commit is lost', async () => {
    const through = Object.create(database);
    through.transaction = async (work) => {
      await database.transaction(work);
      if ((await storedCount()) > 0 && (await failures()) === 0) throw new Error('Connection terminated');
    };
    expect(await (await own(EVENTS, { through })).store(block(0, event(1)))).toBe(1);
    expect([await failures(), await storedCount()]).toEqual([1, 1]);
  });

  it('passes over a damaged record', async () => {
    const damaged = { offset: 0, timestamp: NOW, value: Buffer.from('{}') };
    expect(await (await own()).store(damaged)).toBe(1);
    expect((await own()).from).toBe(1);
  });

  describe('while writes fail', () => {
    const large = block(0, event(1, { data: Buffer.alloc(GATHER_BYTES, '1') }));
    const rename = (from: string, to: string) => database.query(`ALTER TABLE ${from} RENAME TO ${to}`);

    it('makes handle wait, and goes on afterwards', async () => {
      const { recorder } = await own();
      await rename('history_positions', 'away');
      let handled = false;
      const handling = recorder.handle(large).then(() => (handled = true));
      await until('two failures', async () => (await failures()) >= 2);
      expect(handled).toBe(false);
      await rename('away', 'history_positions');
      await handling;
      expect([await recorder.checkpoint(1), await storedCount()]).toEqual([1, 1]);
    });

    it('stops without committing what it could not store', async () => {
      const { recorder } = await own();
      await rename('history_positions', 'away');
      await Promise.all([recorder.handle(large), recorder.finish()]);
      expect(await recorder.checkpoint(1)).toBe(0);
    });
  });
});

describe('looking up', () => {
  it('takes an id, an event_id, a generated event_id, and a number that is both', async () => {
    const generated = event(3, { eventId: 'evt_abc_3', eventIdGenerated: true });
    await (await own()).store(block(0, event(1), event(2, { eventId: '1' }), generated, event(2 ** 52)));
    const texts = ['1', 'e1', 'evt_abc_3', 'evt_other_3', String(2 ** 52), '4'];
    expect(await Promise.all(texts.map((text) => idsOf(text)))).toEqual([
      [1, 2],
      [1],
      [3],
      [],
      [2 ** 52],
      [],
    ]);
  });

  it("never gives another tenant's event", async () => {
    await (await own()).store(block(0, event(1), event(2, { tenant: 'other', sourceId: 2, eventId: 'e1' })));
    expect([await idsOf('e1'), await idsOf('2'), await idsOf('e1', 'other')]).toEqual([[1], [], [2]]);
  });

  it('gives the oldest up to the limit, and a resent event once', async () => {
    const { store } = await own();
    for (let offset = 0; offset < 44; offset++)
      await store(block(offset, event(1 + (offset >> 1), { eventId: 'same' })));
    const { heads, truncated } = await lookUp(database, 'default', 'same', 20);
    expect(heads.map(({ event }) => event.id)).toEqual(Array.from({ length: 20 }, (_, index) => index + 1));
    expect(truncated).toBe(true);
  });

  it('keeps NUL and odd text in ids and answers', async () => {
    const odd = `a\0'"\\{},%😀\n\u001b[2J`;
    const fact: Fact = {
      kind: 'attempt',
      at: NOW,
      ids: [1],
      drain: 1,
      attempt: 1,
      result: 'failed',
      ms: 1,
      target: 't',
      error: odd,
      answer: `${odd}\ud800`,
    };
    const [value] = encodeTelemetry({ tenant: 'default', facts: [fact, { ...fact, ids: [2] }] });
    await (await own()).store(block(0, event(1, { eventId: odd })));
    await (await own(FACTS)).store({ offset: 0, timestamp: NOW, value });
    const { heads, facts } = await lookUp(database, 'default', odd, 20);
    expect(heads.map(({ event }) => event.eventId)).toEqual([odd]);
    expect(facts).toEqual([fact]);
  });
});

describe('retention', () => {
  const keep = (days: number, payloadDays = days) =>
    new Upkeep(database, { detail: days * DAY_MS, payloads: payloadDays * DAY_MS }, () => {}).run(
      NOW,
      test.signal,
    );
  const storedDays = async () =>
    (await storedPeriods(database, 'detail')).map(({ start }) => new Date(start).toISOString().slice(0, 10));

  beforeEach(async () => {
    await Promise.all(
      [3, 2, 0, 0].map(async (age, partition) =>
        (await own(EVENTS, { now: NOW - age * DAY_MS, partition })).store(
          block(0, event(partition + 1, { eventId: 'x' })),
        ),
      ),
    );
  });

  it('drops whole days, with several copies at once', async () => {
    await Promise.all([keep(2), keep(2)]);
    expect(await storedDays()).toEqual(['2026-06-08', '2026-06-10']);
    expect((await idsOf('x')).sort()).toEqual([2, 3, 4]);
    expect(await database.query('SELECT 1 FROM history_payloads')).toHaveLength(3);
  });

  it('drops payloads sooner, and says so of the events that remain', async () => {
    await keep(30, 1);
    const { events } = await scanEvents(database, { tenant: 'default', order: 'oldest first', limit: 10 });
    expect(events.map(({ payloadExpired }) => payloadExpired)).toEqual([true, true, false, false]);
  });

  it('keeps all at 0, and empties the pending list of past days', async () => {
    await keep(0);
    expect(await idsOf('x')).toHaveLength(4);
    const pending = await database.query<{ pages: number }>(
      `SELECT gin_clean_pending_list(inhrelid) AS pages FROM pg_inherits
       WHERE inhparent = 'history_events_by_key'::regclass ORDER BY inhrelid::regclass::text`,
    );
    expect(pending.map(({ pages }) => pages)).toEqual([0, 0, 1]);
  });

  it('gives way to a long reader, which does not hold up a new day either', async () => {
    const reading = deferred();
    const done = deferred();
    const reader = database.transaction(async (transaction) => {
      await transaction.query('SELECT count(*) FROM history_events');
      reading.resolve();
      await done.promise;
    });
    await reading.promise;
    await expect(keep(2)).rejects.toThrow('lock timeout');
    await preparePartitions(database, NOW + DAY_MS);
    done.resolve();
    await reader;
    await keep(2);
    expect(await storedDays()).toEqual(['2026-06-08', '2026-06-10', '2026-06-11']);
  });
});

it('levels off on disk under steady load for five short retentions, and no write fails', async () => {
  const retention = { detail: 40_000, payloads: 40_000 };
  const upkeep = new Upkeep(database, retention, () => {});
  let now = NOW;
  const { store } = await own(EVENTS, { retention, clock: () => now });
  const sizes: number[] = [];
  for (let offset = 0; offset < 20; offset++, now += 10_000) {
    await store(block(offset, event(offset + 1, { data: randomBytes(200_000) })));
    await upkeep.run(now, test.signal);
    if (offset % 4 === 3)
      sizes.push((await bytesOnDisk(database, 'detail')) + (await bytesOnDisk(database, 'payloads')));
  }
  expect(sizes[0]).toBeGreaterThan(4 * 200_000);
  expect(sizes.slice(1)).toEqual(Array(4).fill(sizes[1]));
  expect([await storedCount(), await failures()]).toEqual([5, 0]);
});

describe('rollups', () => {
  const day = { tenant: 'default', step: 'hour', since: NOW - DAY_MS, until: NOW + DAY_MS } as const;
  const totalsOf = async (kind, id, range = {}) =>
    (await rollupTotals(database, { ...day, kind, ids: [id], ...range })).get(id);
  const attempt = (fields) => ({
    kind: 'attempt',
    at: NOW,
    ids: [1],
    drain: 7,
    attempt: 1,
    result: 'delivered',
    ms: 20,
    target: 't',
    ...fields,
  });
  const telemetry = (offset, sequence, ...facts) => ({
    offset,
    timestamp: NOW,
    value: encodeTelemetry({ tenant: 'default', facts }, () => ({ producer: 9, sequence }))[0],
  });

  it('counts accepted events by source, and merged ones not again', async () => {
    const other = event(3, { tenant: 'other', sourceId: 2 });
    await (await own()).store(block(0, event(1), other, event(2, { createdAt: NOW + MINUTE_MS })));
    await (await own(MERGED_EVENTS)).store(block(0, event(4)));
    expect(await totalsOf('source', 1)).toMatchObject({ accepted: 2, acceptedBytes: 22 });
    expect(await totalsOf('source', 2)).toBeUndefined();
    expect(await totalsOf('tenant', 0, { tenant: 'other' })).toMatchObject({ accepted: 1 });
    const minutes = {
      ...day,
      step: 'minute',
      since: NOW,
      until: NOW + 3 * MINUTE_MS,
      kind: 'tenant',
      ids: [0],
    } as const;
    const series = await rollupSeries(database, minutes, MINUTE_MS);
    expect(series.map(({ figures }) => figures.accepted)).toEqual([1, 1, 0]);
  });

  it('adds states and times across writes, partitions and hours', async () => {
    const [first, second] = [await own(FACTS), await own(FACTS, { partition: 1 })];
    await Promise.all([
      first.store(
        telemetry(0, 1, attempt({ ids: [1, 2, 3], waits: [100, 3] }), attempt({ result: 'failed' })),
      ),
      second.store(telemetry(0, 2, attempt({ drain: 8 }), attempt({ waits: [60_000, 1] }))),
    ]);
    await first.store(
      telemetry(1, 3, attempt({ at: NOW + HOUR_MS, waits: [2, 1] }), {
        kind: 'dead',
        at: NOW,
        ids: [5, 6],
        drain: 7,
        reason: 'expired',
      }),
    );
    const drain = (await totalsOf('drain', 7))!;
    expect(drain).toMatchObject({ delivered: 5, failedAttempts: 1, deadLettered: 2 });
    expect(percentile(drain.timeToDelivery, 0.5)).toBeCloseTo(100, -1.3);
    expect(percentile(drain.timeToDelivery, 0.99)).toBeCloseTo(60_000, -4.08);
    expect(await totalsOf('tenant', 0)).toMatchObject({ delivered: 6 });
    expect(await totalsOf('drain', 7, { step: 'minute' })).toEqual(drain);
  });

  it('counts a block once when it is read again or sent again, by a new owner too', async () => {
    await (await own(FACTS)).store(telemetry(0, 1, attempt({})), telemetry(1, 1, attempt({})));
    const next = await own(FACTS);
    expect(next.from).toBe(2);
    await next.store(telemetry(2, 1, attempt({})), telemetry(3, 2, attempt({})));
    await (await own()).store(block(0, event(1)), { ...block(0, event(1)), offset: 1 });
    expect(await totalsOf('tenant', 0)).toMatchObject({ delivered: 2, accepted: 1 });
  });

  it('is not held up by a fact with damaged numbers', async () => {
    const damaged = [attempt({ drain: 'x' }), attempt({ ms: 'x', refused: 0.5, waits: [1, 1e30, 'x', 1] })];
    expect(await (await own(FACTS)).store(telemetry(0, 1, ...damaged))).toBe(1);
    expect(await totalsOf('tenant', 0)).toMatchObject({ delivered: 1, timeToDelivery: [] });
  });

  it('keeps minutes for a day and hours for 90, whatever the retention', async () => {
    await (await own()).store(block(0, event(1)));
    const stepsAfter = async (ms) => {
      await new Upkeep(database, { detail: HOUR_MS, payloads: HOUR_MS }, () => {}).run(NOW + ms, test.signal);
      const rows = await database.query<{ step }>('SELECT DISTINCT step FROM history_rollups ORDER BY step');
      return rows.map(({ step }) => step);
    };
    expect(await stepsAfter(DAY_MS)).toEqual(['hour', 'minute']);
    expect(await stepsAfter(90 * DAY_MS)).toEqual(['hour']);
    expect(await stepsAfter(90 * DAY_MS + HOUR_MS)).toEqual([]);
  });
});
